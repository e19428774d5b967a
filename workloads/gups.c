/* Updates of random words in a large table, as in HPC Challenge's RandomAccess. Nearly every update misses, and two threads
   seldom want one line at once. Updates are atomic additions, so none may be lost. */
#include "team.h"

#include <stdio.h>

static long words, updates;
static uint64_t *table;

/* Each word times an odd weight for its place: summed over the table, and over the updates without touching the table. */
static uint64_t found, expected;

static uint64_t place_of(uint64_t value) { return value >> 32 & (words - 1); }

static void work(long thread) {
    struct share part = share_of(thread, words), mine = share_of(thread, updates);
    for (long place = part.first; place < part.end; place++) table[place] = 0;
    team_begin_region();
    for (long update = mine.first; update < mine.end; update++) {
        uint64_t value = draw(update, 0);
        __atomic_fetch_add(&table[place_of(value)], value, __ATOMIC_RELAXED);
    }
    team_end_region();
    uint64_t sum = 0;
    for (long place = part.first; place < part.end; place++) sum += table[place] * (2 * place + 1);
    tally(&found, sum);
    sum = 0;
    for (long update = mine.first; update < mine.end; update++) sum += draw(update, 0) * (2 * place_of(draw(update, 0)) + 1);
    tally(&expected, sum);
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        POWER_OF_TWO(words, 'n', "words", "8-byte words in the table", 1 << 18, 1, 1L << 32),
        NUMBER(updates, 't', "updates", "updates by all threads", 1 << 18, 1, 1L << 40),
    };
    READ_OPTIONS("gups", "Random updates of a table; a stand-in for HPC Challenge's RandomAccess.", argc, argv, options);
    table = allocate(words, sizeof *table);
    team_run(work);
    if (found != expected) wrong("the table adds up to %016lx and not %016lx", found, expected);
    printf("gups: %ld words, %ld updates, none lost, checksum %016lx\n", words, updates, found);
}
