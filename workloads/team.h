/* What the bundled workloads share: options, a team of threads, and its barrier. */
#ifndef TEAM_H
#define TEAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_THREADS = 1024, LINE_BYTES = 64 };

/* A whole-number option, whose value is its default until the command line has been read. */
struct parameter {
    char letter;
    const char *name, *meaning;
    long value, min, max;
    bool power_of_two;
};

/* The half-open range of items that falls to one thread; empty for some when there are more threads than items. */
struct share {
    long first, end;
};

extern long team_size;

/* Reads --threads and the workload's own options. Ends the program after --help, or with status 64 after a mistake. */
void read_options(const char *workload, int argc, char **argv, struct parameter *own, int count);

/* Runs the work on every thread, the caller being number 0, and waits for them all. */
void team_run(void (*work)(long thread));

void team_barrier(void);

/* Every thread calls these around the part to be measured. */
void team_begin_region(long thread);
void team_end_region(long thread);

struct share share_of(long thread, long items);

/* Memory that starts on a page and is not touched, so that first-touch placement follows its first user. */
void *allocate(size_t count, size_t size);

/* Spreads every bit of a number over all bits of the result, and maps no two numbers to one. */
static inline uint64_t scramble(uint64_t bits) {
    bits = (bits ^ bits >> 32) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 29) * 0x9e3779b97f4a7c15;
    return bits ^ bits >> 32;
}

#endif
