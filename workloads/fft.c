/* A one-dimensional complex Fourier transform in six steps (Bailey, "FFTs in External or Hierarchical Memory").
   The points form a matrix, of which each thread owns a band of rows. Threads communicate only in the three
   transposes, where each reads a patch of every other's band. */
#include "team.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

typedef double complex point;

/* Rows are a line apart, or the points of a column would all fall in one set of a cache. */
enum { PADDING = LINE_BYTES / sizeof(point), TILE = 8 };

/* In units of an output's magnitude. Rounding stays far below it, and one wrong input moves every output far above it. */
static const double TOLERANCE = 1e-6;

struct matrix {
    point *points;
    long rows, columns;
};

static long points;
static struct matrix wide, tall;

/* The forward roots of unity: all those of a wide row, and the finer ones of the whole transform that lie between two. */
static point *coarse_roots, *fine_roots;

static long wrong_points;
static uint64_t checksum;

static point *row_of(const struct matrix *matrix, long row) { return matrix->points + row * (matrix->columns + PADDING); }

/* e^(i pi numerator / points), with whole turns removed exactly. */
static point half_turns(long numerator) {
    double angle = M_PI * (numerator % (2 * points)) / points;
    return CMPLX(cos(angle), sin(angle));
}

static void transpose(long thread, const struct matrix *from, const struct matrix *to) {
    struct share rows = share_of(thread, to->rows);
    long tile = to->columns < TILE ? to->columns : TILE;

    /* Each thread starts at its own band, so that they do not all read from the same one at once. */
    long first_column = share_of(thread, to->columns).first / tile * tile;
    for (long done = 0; done < to->columns; done += tile) {
        long column = (first_column + done) & (to->columns - 1);
        for (long row = rows.first; row < rows.end; row++) {
            point *target = row_of(to, row) + column;
            const point *source = row_of(from, column) + row;
            for (long i = 0; i < tile; i++) target[i] = source[i * (from->columns + PADDING)];
        }
    }
}

/* In place, radix 2, by decimation in time. */
static void transform_row(point *row, long length) {
    for (long at = 1, mirrored = 0; at < length; at++) {
        long bit = length / 2;
        for (; mirrored & bit; bit /= 2) mirrored ^= bit;
        mirrored |= bit;
        if (at < mirrored) {
            point moved = row[at];
            row[at] = row[mirrored];
            row[mirrored] = moved;
        }
    }
    for (long half = 1, stride = wide.columns / 2; half < length; half *= 2, stride /= 2)
        for (point *group = row; group < row + length; group += 2 * half)
            for (long i = 0; i < half; i++) {
                point even = group[i], odd = group[i + half] * coarse_roots[i * stride];
                group[i] = even + odd;
                group[i + half] = even - odd;
            }
}

static void transform(long thread) {
    transpose(thread, &wide, &tall);
    struct share rows = share_of(thread, tall.rows);
    for (long row = rows.first; row < rows.end; row++) {
        point *values = row_of(&tall, row);
        transform_row(values, tall.columns);
        for (long column = 0; column < tall.columns; column++)
            values[column] *= coarse_roots[row * column / tall.columns] * fine_roots[row * column % tall.columns];
    }
    team_barrier();
    transpose(thread, &tall, &wide);
    rows = share_of(thread, wide.rows);
    for (long row = rows.first; row < rows.end; row++) transform_row(row_of(&wide, row), wide.columns);
    team_barrier();
    transpose(thread, &wide, &tall);
}

/* The chirp c(m) = e^(i pi m^2 / points), stepped by its differences. It makes a good input because its transform is
   known: with x[j] = c(j + 1), a Gauss sum gives X[k] = sqrt(points) e^(i pi / 4) c(1) / c(k - 1). */
struct chirp {
    point value, step, bend;
};

static struct chirp chirp_from(long m) { return (struct chirp){half_turns(m * m), half_turns(2 * m + 1), half_turns(2)}; }

static point chirp_next(struct chirp *chirp) {
    point value = chirp->value;
    chirp->value *= chirp->step;
    chirp->step *= chirp->bend;
    return value;
}

static void prepare(long thread) {
    struct share roots = share_of(thread, wide.columns), rows = share_of(thread, wide.rows);
    for (long i = roots.first; i < roots.end; i++) coarse_roots[i] = half_turns(-2 * i * wide.rows);
    for (long row = rows.first; row < rows.end; row++) {
        fine_roots[row] = half_turns(-2 * row);
        struct chirp chirp = chirp_from(row * wide.columns + 1);
        for (long column = 0; column < wide.columns; column++) row_of(&wide, row)[column] = chirp_next(&chirp);
    }
    rows = share_of(thread, tall.rows);
    for (long row = rows.first; row < rows.end; row++) memset(row_of(&tall, row), 0, tall.columns * sizeof(point));
}

static void check(long thread) {
    struct share rows = share_of(thread, tall.rows);
    point scale = sqrt(points / 2.0) * CMPLX(1, 1) * half_turns(1);
    long mistakes = 0;
    uint64_t sum = 0;
    for (long row = rows.first; row < rows.end; row++) {
        struct chirp chirp = chirp_from(row * tall.columns - 1);
        for (long column = 0; column < tall.columns; column++) {
            point found = row_of(&tall, row)[column], error = found - scale * conj(chirp_next(&chirp));
            mistakes += !(creal(error) * creal(error) + cimag(error) * cimag(error) <= TOLERANCE * TOLERANCE * points);
            uint64_t bits[2];
            memcpy(bits, &found, sizeof bits);
            sum += scramble(bits[0] + 3 * bits[1] + row * tall.columns + column);
        }
    }
    __atomic_fetch_add(&wrong_points, mistakes, __ATOMIC_RELAXED);
    __atomic_fetch_add(&checksum, sum, __ATOMIC_RELAXED);
}

static void work(long thread) {
    prepare(thread);
    team_begin_region();
    transform(thread);
    team_end_region();
    check(thread);
}

static struct matrix new_matrix(long rows, long columns) {
    return (struct matrix){allocate(rows * (columns + PADDING), sizeof(point)), rows, columns};
}

int main(int argc, char **argv) {
    struct parameter options[] = {POWER_OF_TWO(points, 'n', "points", "complex points", 1 << 17, 4, 1 << 24)};
    READ_OPTIONS("fft", "A six-step Fourier transform; a stand-in for SPLASH-2's FFT.", argc, argv, options);
    long rows = 1L << __builtin_ctzl(points) / 2;
    wide = new_matrix(rows, points / rows);
    tall = new_matrix(points / rows, rows);
    coarse_roots = allocate(wide.columns, sizeof(point));
    fine_roots = allocate(wide.rows, sizeof(point));
    team_run(work);
    if (wrong_points) wrong("%ld of %ld points", wrong_points, points);
    printf("fft: %ld points, all correct, checksum %016lx\n", points, checksum);
}
