/* The iteration X <- A X + B, as in Nilsson and Stenstrom, "Performance Evaluation of Link-Based Cache Coherence Schemes".
   Every thread reads all of X and then rewrites its own part, so each write finds a copy in every cache. Only X is shared.
   The arithmetic is modulo 2^32, where one stale element spoils the answer and no rounding hides it. */
#include "team.h"

#include <cohsim.h>
#include <stdio.h>

enum { MAX_ELEMENTS = 8192, PAGE_BYTES = 4096 };
enum { SOLVE2, SOLVE1 };

static long elements, iterations, variant;

/* X comes from the program's image, so that it has a value and yet is in no cache when the region begins. */
static _Alignas(PAGE_BYTES) uint32_t x[MAX_ELEMENTS] = {[0 ... MAX_ELEMENTS - 1] = 1};

/* A is the identity plus the product of a column and a row, which lets the check apply it in linear time. */
static uint32_t column_factor(long j) { return draw(j, 0) | 1; }
static uint32_t row_factor(long k) { return 2 * k + 1; }
static uint32_t constant(long j) { return draw(j, 1); }

static void solve2(struct share mine) {
    long rows = mine.end - mine.first;
    uint32_t *a = allocate_private(rows * (elements + 2), sizeof *a), *b = a + rows * elements, *xtemp = b + rows;
    for (long j = 0; j < rows; j++) {
        uint32_t factor = column_factor(mine.first + j);
        for (long k = 0; k < elements; k++) a[j * elements + k] = factor * row_factor(k);
        a[j * elements + mine.first + j]++;
        b[j] = constant(mine.first + j);
        xtemp[j] = 0;
    }
    team_begin_region();
    for (long iteration = 0; iteration < iterations; iteration++) {
        if (iteration > 0) team_barrier();
        for (long j = 0; j < rows; j++) {
            xtemp[j] = b[j];
            for (long k = 0; k < elements; k++) xtemp[j] += a[j * elements + k] * x[k];
        }
        team_barrier();
        for (long j = 0; j < rows; j++) x[mine.first + j] = xtemp[j];
    }
    team_end_region();
}

/* Only the accesses to X: each thread reads it once. A sum keeps the reads honest. */
static void solve1(struct share mine) {
    team_begin_region();
    for (long iteration = 0; iteration < iterations; iteration++) {
        if (iteration > 0) team_barrier();
        uint32_t sum = 0;
        for (long k = 0; k < elements; k++) sum += x[k];
        team_barrier();
        for (long j = mine.first; j < mine.end; j++) x[j] = (sum >> 1 | sum << 31) ^ j;
    }
    team_end_region();
}

static void work(long thread) { (variant == SOLVE1 ? solve1 : solve2)(share_of(thread, elements)); }

static uint64_t check(void) {
    uint32_t *expected = allocate_private(elements, sizeof *expected);
    for (long k = 0; k < elements; k++) expected[k] = 1;
    for (long iteration = 0; iteration < iterations; iteration++) {
        uint32_t sum = 0;
        for (long k = 0; k < elements; k++) sum += (variant == SOLVE1 ? 1 : row_factor(k)) * expected[k];
        for (long j = 0; j < elements; j++)
            expected[j] = variant == SOLVE1 ? (sum >> 1 | sum << 31) ^ j : expected[j] + column_factor(j) * sum + constant(j);
    }
    uint64_t checksum = 0;
    for (long j = 0; j < elements; j++) {
        if (x[j] != expected[j]) wrong("element %ld is %u and not %u", j, x[j], expected[j]);
        checksum += draw(j, x[j]);
    }
    return checksum;
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(elements, 'n', "elements", "elements of X", 512, 1, MAX_ELEMENTS),
        NUMBER(iterations, 't', "iterations", "iterations", 16, 1, 1 << 20),
        WORD(variant, 'k', "variant", "with the arithmetic, or only the accesses to X", "solve2", "solve1"),
    };
    READ_OPTIONS("solve", "The iteration X = A X + B; a stand-in for Nilsson and Stenstrom's Solve.", argc, argv, options);
    cohsim_mark(COHSIM_SHARED, x, sizeof x);
    team_run(work);
    printf("solve: %ld elements, %ld iterations, all correct, checksum %016lx\n", elements, iterations, check());
}
