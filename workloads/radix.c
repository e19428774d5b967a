/* A parallel radix sort of 32-bit keys, lowest digit first. In each pass a thread counts the digits in its share of
   the keys, the counts of all threads become ranks by a prefix sum, and each thread writes its keys to their places,
   which are scattered over all shares. */
#include "team.h"

#include <stdio.h>
#include <string.h>

enum { KEY_BITS = 32, COUNTS_PER_LINE = LINE_BYTES / sizeof(uint32_t) };

static long key_count, digit_bits, digits;
static uint32_t *keys[2];

/* A row of counts for each thread, in whole lines, and for each digit its total over the threads. */
static uint32_t *histograms, *totals;
static long histogram_stride;

/* Keys out of order, and the hashes of the keys put in less those of the keys found: both end at zero. */
static long inversions;
static uint64_t imbalance, checksum;

static void count_digits(struct share mine, const uint32_t *from, int shift, uint32_t *counts) {
    uint32_t mask = digits - 1;
    memset(counts, 0, digits * sizeof *counts);
    for (long at = mine.first; at < mine.end; at++) counts[from[at] >> shift & mask]++;
}

/* For this thread's share of the digits, replaces each thread's count by the sum of the counts of those before it. */
static void sum_over_threads(long thread) {
    struct share mine = share_of(thread, digits);
    for (long digit = mine.first; digit < mine.end; digit++) {
        uint32_t before = 0;
        for (long other = 0; other < team_size; other++) {
            uint32_t *count = &histograms[other * histogram_stride + digit], own = *count;
            *count = before;
            before += own;
        }
        totals[digit] = before;
    }
}

static void move_keys(struct share mine, const uint32_t *from, uint32_t *to, int shift, uint32_t *ranks) {
    uint32_t mask = digits - 1, smaller = 0;
    for (long digit = 0; digit < digits; digit++) {
        ranks[digit] += smaller;
        smaller += totals[digit];
    }
    for (long at = mine.first; at < mine.end; at++) {
        uint32_t key = from[at];
        to[ranks[key >> shift & mask]++] = key;
    }
}

/* Returns the array that holds the sorted keys once every thread has finished. */
static const uint32_t *sort(long thread, struct share mine) {
    uint32_t *counts = histograms + thread * histogram_stride;
    int side = 0;
    for (int shift = 0; shift < KEY_BITS; shift += digit_bits, side ^= 1) {
        if (shift > 0) team_barrier();
        count_digits(mine, keys[side], shift, counts);
        team_barrier();
        sum_over_threads(thread);
        team_barrier();
        move_keys(mine, keys[side], keys[side ^ 1], shift, counts);
    }
    return keys[side];
}

static void prepare(struct share mine) {
    uint64_t hashes = 0;
    for (long at = mine.first; at < mine.end; at++) {
        uint32_t key = scramble(at + 1);
        keys[0][at] = key;
        keys[1][at] = 0;
        hashes += scramble(key);
    }
    __atomic_fetch_add(&imbalance, hashes, __ATOMIC_RELAXED);
}

static void check(struct share mine, const uint32_t *sorted) {
    long out_of_order = 0;
    uint64_t hashes = 0, sum = 0;
    for (long at = mine.first; at < mine.end; at++) {
        out_of_order += at > 0 && sorted[at - 1] > sorted[at];
        hashes += scramble(sorted[at]);
        sum += (uint64_t)(at + 1) * sorted[at];
    }
    __atomic_fetch_add(&inversions, out_of_order, __ATOMIC_RELAXED);
    __atomic_fetch_sub(&imbalance, hashes, __ATOMIC_RELAXED);
    __atomic_fetch_add(&checksum, sum, __ATOMIC_RELAXED);
}

static void work(long thread) {
    struct share mine = share_of(thread, key_count);
    prepare(mine);
    team_begin_region();
    const uint32_t *sorted = sort(thread, mine);
    team_end_region();
    check(mine, sorted);
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(key_count, 'n', "keys", "keys", 1 << 18, 1, 1 << 28),
        NUMBER(digit_bits, 'b', "bits", "bits in a digit", 8, 1, 16),
    };
    READ_OPTIONS("radix", "A radix sort; a stand-in for SPLASH-2's Radix.", argc, argv, options);
    digits = 1L << digit_bits;
    histogram_stride = digits < COUNTS_PER_LINE ? COUNTS_PER_LINE : digits;
    for (int side = 0; side < 2; side++) keys[side] = allocate(key_count, sizeof(uint32_t));
    histograms = allocate(team_size * histogram_stride, sizeof *histograms);
    totals = allocate(digits, sizeof *totals);
    team_run(work);
    if (inversions || imbalance) wrong("%ld of %ld keys out of order%s", inversions, key_count, imbalance ? "; keys lost" : "");
    printf("radix: %ld keys, all in order, checksum %016lx\n", key_count, checksum);
}
