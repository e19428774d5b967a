/* Widely read data: in each round one thread, in turn, rewrites a table, and then all read it. So a write invalidates a
   copy in every other cache, and all then miss on the same lines at once. */
#include "team.h"

#include <stdio.h>

static long words, rounds, readings;
static uint64_t *table;
static uint64_t checksum;

static void work(long thread) {
    uint64_t total = 0;
    team_begin_region();
    for (long round = 0; round < rounds; round++) {
        uint64_t step = draw(round, 0);
        if (round > 0) team_barrier();
        if (round % team_size == thread)
            for (long word = 0; word < words; word++) table[word] = (word + 1) * step;
        team_barrier();
        for (long reading = 0; reading < readings; reading++) {
            uint64_t sum = 0;
            for (long word = 0; word < words; word++) sum += ((volatile uint64_t *)table)[word];
            if (sum != words * (words + 1) / 2 * step) wrong("thread %ld read an old word in round %ld", thread, round);
            total += sum;
        }
    }
    team_end_region();
    if (thread == 0) checksum = total;
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(words, 'n', "words", "8-byte words in the table", 512, 1, 1 << 28),
        NUMBER(rounds, 't', "rounds", "times that it is rewritten", 128, 1, 1 << 30),
        NUMBER(readings, 'r', "readings", "times that each thread reads it in a round", 5, 1, 1 << 20),
    };
    READ_OPTIONS("widely-read", "A table that one writes and all read; a stand-in for read-mostly data.", argc, argv, options);
    table = allocate(words, sizeof *table);
    team_run(work);
    printf("widely-read: %ld words, %ld rounds, none stale, checksum %016lx\n", words, rounds, checksum);
}
