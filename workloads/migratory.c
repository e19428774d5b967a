/* Migratory sharing, as Gupta and Weber name it: one thread after another locks a record, reads it and rewrites it. So a
   record is in one cache at a time, each visit is a read miss and then an upgrade, and a write invalidates one copy. */
#include "team.h"

#include <stdio.h>

static long records, words, visits, outside;
static uint64_t *memory;
static struct lock *record_locks;

static void work(long thread) {
    struct share mine = share_of(thread, visits);
    team_begin_region();
    for (long visit = mine.first; visit < mine.end; visit++) {
        long record = draw(visit, 0) % records;
        lock(&record_locks[record]);
        for (long word = 0; word < words; word++) memory[record * words + word] += visit + word;
        unlock(&record_locks[record]);
        churn(outside);
    }
    team_end_region();
}

static uint64_t check(void) {
    struct {
        uint64_t count, sum;
    } *expected = allocate_private(records, sizeof *expected);
    for (long visit = 0; visit < visits; visit++) {
        long record = draw(visit, 0) % records;
        expected[record].count++;
        expected[record].sum += visit;
    }
    uint64_t checksum = 0;
    for (long record = 0; record < records; record++)
        for (long word = 0; word < words; word++) {
            uint64_t found = memory[record * words + word];
            if (found != expected[record].sum + word * expected[record].count) wrong("record %ld lost a visit", record);
            checksum += draw(record, found);
        }
    return checksum;
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(records, 'n', "records", "records", 64, 1, 1 << 24),
        NUMBER(words, 'w', "words", "8-byte words in a record", 16, 1, 1 << 16),
        NUMBER(visits, 't', "visits", "visits by all threads", 30000, 1, 1L << 40),
        NUMBER(outside, 'o', "outside", "laps of work between visits", 150, 0, 1 << 24),
    };
    READ_OPTIONS("migratory", "Records that pass from thread to thread; a stand-in for migratory data.", argc, argv, options);
    memory = allocate(records * words, sizeof *memory);
    record_locks = allocate_sync(records, sizeof *record_locks);
    team_run(work);
    printf("migratory: %ld records, %ld visits, none lost, checksum %016lx\n", records, visits, check());
}
