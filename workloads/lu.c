/* Dense LU factorization without pivoting, in square blocks that are dealt to a grid of threads like a tiling (a
   two-dimensional scatter). Only a block's owner writes it. At each stage the diagonal block goes to the owners of its row
   and column, and each block of those to one column or row of the grid. */
#include "team.h"

#include <math.h>
#include <stdio.h>

enum { BY_BLOCKS, BY_ROWS };
enum { PAGE_DOUBLES = 4096 / sizeof(double) };

static long order, side, layout, blocks;
static struct team_grid grid;
static double *matrix;

/* From one row of a block to the next. By blocks, each thread has whole pages with room for so many blocks across. */
static long pitch, blocks_across, thread_doubles;

/* The check's random vector v, and U v. */
static double *probe, *halfway;
static uint64_t checksum;

static long owner_of(long i, long j) { return i % grid.rows * grid.columns + j % grid.columns; }
static long extent(long i) { return order - i * side < side ? order - i * side : side; }

static double *block_at(long i, long j) {
    if (layout == BY_ROWS) return matrix + (i * order + j) * side;
    return matrix + owner_of(i, j) * thread_doubles + (i / grid.rows * blocks_across + j / grid.columns) * side * side;
}

/* The diagonal outweighs the rest of its row, so no pivot is small. */
static double original(long row, long column) { return draw_signed(row, column) + (row == column ? order + 1 : 0); }

static inline void subtract_multiple(double *restrict from, const double *restrict row, double factor, long count) {
    for (long j = 0; j < count; j++) from[j] -= factor * row[j];
}

/* Turns one row of the diagonal block or of one below it into its part of L, by the first so many rows of U. */
static void eliminate(double *row, const double *diagonal, long pivots, long size) {
    for (long k = 0; k < pivots; k++) {
        row[k] /= diagonal[k * pitch + k];
        subtract_multiple(row + k + 1, diagonal + k * pitch + k + 1, row[k], size - k - 1);
    }
}

static void finish_upper(double *block, const double *diagonal, long size, long columns) {
    for (long i = 1; i < size; i++)
        for (long k = 0; k < i; k++) subtract_multiple(block + i * pitch, block + k * pitch, diagonal[i * pitch + k], columns);
}

static void update(double *block, const double *left, const double *above, long rows, long columns) {
    for (long i = 0; i < rows; i++)
        for (long k = 0; k < side; k++) subtract_multiple(block + i * pitch, above + k * pitch, left[i * pitch + k], columns);
}

/* The first index after k that falls to a place in the grid. */
static long next_own(long k, long place, long period) { return k + 1 + (place + period - (k + 1) % period) % period; }

static void factor(long thread) {
    long my_row = thread / grid.columns, my_column = thread % grid.columns;
    for (long k = 0;; k++) {
        double *diagonal = block_at(k, k);
        if (owner_of(k, k) == thread)
            for (long i = 1; i < extent(k); i++) eliminate(diagonal + i * pitch, diagonal, i, extent(k));
        if (k == blocks - 1) return;
        team_barrier();
        long first_i = next_own(k, my_row, grid.rows), first_j = next_own(k, my_column, grid.columns);
        if (k % grid.columns == my_column)
            for (long i = first_i; i < blocks; i += grid.rows) {
                double *block = block_at(i, k);
                for (long row = 0; row < extent(i); row++) eliminate(block + row * pitch, diagonal, side, side);
            }
        if (k % grid.rows == my_row)
            for (long j = first_j; j < blocks; j += grid.columns) finish_upper(block_at(k, j), diagonal, side, extent(j));
        team_barrier();
        for (long i = first_i; i < blocks; i += grid.rows)
            for (long j = first_j; j < blocks; j += grid.columns)
                update(block_at(i, j), block_at(i, k), block_at(k, j), extent(i), extent(j));
    }
}

static void prepare(long thread) {
    for (long i = thread / grid.columns; i < blocks; i += grid.rows)
        for (long j = thread % grid.columns; j < blocks; j += grid.columns) {
            double *block = block_at(i, j);
            for (long row = 0; row < extent(i); row++)
                for (long column = 0; column < extent(j); column++)
                    block[row * pitch + column] = original(i * side + row, j * side + column);
        }
    struct share rows = share_of(thread, order);
    for (long row = rows.first; row < rows.end; row++) probe[row] = 2 + draw_signed(row, order);
}

/* A stretch of one row of the result, times a vector. */
static double row_times(long row, long first, long end, const double *vector) {
    double sum = 0;
    for (long j = first / side; j * side < end; j++) {
        const double *values = block_at(row / side, j) + row % side * pitch;
        for (long column = j * side < first ? first : j * side; column < end && column < (j + 1) * side; column++)
            sum += values[column - j * side] * vector[column];
    }
    return sum;
}

/* L (U v) must be A v. Rounding stays near 1e-16 order^1.5, and one lost product moves a row by about 1 / order. */
static void check(long thread) {
    struct share rows = share_of(thread, order);
    for (long row = rows.first; row < rows.end; row++) halfway[row] = row_times(row, row, order, probe);
    team_barrier();
    uint64_t sum = 0;
    for (long row = rows.first; row < rows.end; row++) {
        double found = halfway[row] + row_times(row, 0, row, halfway), expected = 0;
        for (long column = 0; column < order; column++) expected += original(row, column) * probe[column];
        if (!(fabs(found - expected) <= 1e-12 * order)) wrong("row %ld of L U v is %.15g and not %.15g", row, found, expected);
        sum += fingerprint(row, halfway[row]);
    }
    tally(&checksum, sum);
}

static void work(long thread) {
    prepare(thread);
    team_begin_region();
    factor(thread);
    team_end_region();
    check(thread);
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(order, 'n', "order", "rows of the matrix", 256, 1, 16384),
        NUMBER(side, 'b', "block", "rows of a block", 16, 1, 256),
        WORD(layout, 'l', "layout", "what is contiguous in memory", "blocks", "rows"),
    };
    READ_OPTIONS("lu", "Blocked dense LU factorization; a stand-in for SPLASH-2's LU.", argc, argv, options);
    grid = team_grid();
    blocks = (order + side - 1) / side;
    pitch = layout == BY_ROWS ? order : side;
    blocks_across = (blocks + grid.columns - 1) / grid.columns;
    long blocks_down = (blocks + grid.rows - 1) / grid.rows;
    thread_doubles = (blocks_down * blocks_across * side * side + PAGE_DOUBLES - 1) / PAGE_DOUBLES * PAGE_DOUBLES;
    matrix = allocate(layout == BY_ROWS ? order * order : team_size * thread_doubles, sizeof *matrix);
    probe = allocate(order, sizeof *probe);
    halfway = allocate(order, sizeof *halfway);
    team_run(work);
    printf("lu: order %ld, L U equals A, checksum %016lx\n", order, checksum);
}
