/* False sharing: each thread adds to a counter of its own, but the counters are neighbours in memory. Spaced a line apart,
   they cause no coherence traffic at all. */
#include "team.h"

#include <stdio.h>

static long additions, spacing, outside;
static uint64_t *counters;

static uint64_t *counter_of(long thread) { return counters + thread * spacing / sizeof *counters; }

static void work(long thread) {
    struct share mine = share_of(thread, additions);
    volatile uint64_t *counter = counter_of(thread);
    *counter = 0;
    team_begin_region();
    for (long number = mine.first; number < mine.end; number++) {
        *counter += number;
        churn(outside);
    }
    team_end_region();
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(additions, 'n', "additions", "additions by all threads", 100000, 1, 1L << 31),
        POWER_OF_TWO(spacing, 's', "spacing", "bytes from one counter to the next; a line pads the sharing away", 8, 8, 4096),
        NUMBER(outside, 'o', "outside", "laps of work between additions", 50, 0, 1 << 24),
    };
    READ_OPTIONS("false-sharing", "Private counters in shared lines; a stand-in for unpadded data.", argc, argv, options);
    counters = allocate(team_size, spacing);
    team_run(work);
    uint64_t total = 0;
    for (long thread = 0; thread < team_size; thread++) {
        struct share share = share_of(thread, additions);
        long expected = (share.end - share.first) * (share.first + share.end - 1) / 2;
        if ((long)*counter_of(thread) != expected) wrong("counter %ld is %lu and not %ld", thread, *counter_of(thread), expected);
        total += *counter_of(thread);
    }
    printf("false-sharing: %ld additions, none lost, total %lu\n", additions, total);
}
