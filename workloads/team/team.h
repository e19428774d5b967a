/* What the bundled workloads share: a team of threads, its barrier and its memory. */
#ifndef TEAM_H
#define TEAM_H

#include "options.h"
#include "sync.h"

enum { MAX_THREADS = 1024, LINE_BYTES = 64 };

/* The half-open range of items that falls to one thread; empty for some when there are more threads than items. */
struct share {
    long first, end;
};

/* The team as a rectangle that is as nearly square as its size allows, and no taller than wide. */
struct team_grid {
    long rows, columns;
};

extern long team_size;

/* Called by read_options. Marks the program's globals as private, so whatever threads share in the region of interest
   must come from allocate. */
void team_form(long threads, long processors, bool spins);

/* Runs the work on every thread, the caller being number 0, and waits for them all. */
void team_run(void (*work)(long thread));

void team_barrier(void);

/* Barriers that every thread calls around the part to be measured. The last to arrive makes the mark, so the region
   holds only the release from the first and the arrivals at the second. */
void team_begin_region(void);
void team_end_region(void);

struct team_grid team_grid(void);

static inline struct share part_of(long part, long parts, long items) {
    return (struct share){part * items / parts, (part + 1) * items / parts};
}

static inline struct share share_of(long thread, long items) { return part_of(thread, team_size, items); }

/* Zeroed memory that starts on a page and is not touched, so that first-touch placement follows its first user: for
   shared data, for one thread's own, and for locks, barriers and flags. */
void *allocate(size_t count, size_t size);
void *allocate_private(size_t count, size_t size);
void *allocate_sync(size_t count, size_t size);

/* Adds to a total that is read only after the next barrier. */
static inline void tally(uint64_t *total, uint64_t amount) { __atomic_fetch_add(total, amount, __ATOMIC_RELAXED); }

/* Spreads every bit of a number over all bits of the result, and maps no two numbers to one. */
static inline uint64_t scramble(uint64_t bits) {
    bits = (bits ^ bits >> 32) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 29) * 0x9e3779b97f4a7c15;
    return bits ^ bits >> 32;
}

/* Random bits that depend only on an item and on which of its draws this is, and so not on the thread that asks. */
static inline uint64_t draw(uint64_t item, uint64_t which) { return scramble((item + 1) * 0xd1342543de82ef95 + which); }

/* Likewise, evenly between -1 and 1. */
static inline double draw_signed(uint64_t item, uint64_t which) { return (int64_t)draw(item, which) * 0x1p-63; }

/* Work in registers, of four instructions a lap. An empty loop would count as a spin. */
static inline void churn(long laps) {
    for (uint64_t bits = 1; laps > 0; laps--) {
        bits *= 3;
        __asm__ volatile("" : "+r"(bits));
    }
}

/* For checksums: adding these up over all items gives the same in any order. */
static inline uint64_t fingerprint(uint64_t item, double value) {
    uint64_t bits;
    __builtin_memcpy(&bits, &value, sizeof bits);
    return draw(item, bits);
}

#endif
