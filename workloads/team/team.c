#include "team.h"

#include <cohsim.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sysexits.h>

enum { STACK_BYTES = 256 * 1024 };

/* With a processor each, threads all but never give way. With too few, the awaited thread may need this one's. */
enum { LONG_SPIN = 1 << 18, SHORT_SPIN = 16 };

long team_size, spin_patience;
bool team_spins;

static struct {
    _Alignas(LINE_BYTES) pthread_barrier_t sleeping;
    _Alignas(LINE_BYTES) uint32_t arrivals;
    _Alignas(LINE_BYTES) uint32_t episode;
} *barrier;

static void (*team_work)(long thread);

void team_form(long threads, long processors, bool spins) {
    extern char __data_start[], _end[];
    cohsim_mark(COHSIM_PRIVATE, __data_start, _end - __data_start);
    team_size = threads;
    team_spins = spins;
    spin_patience = threads <= processors ? LONG_SPIN : SHORT_SPIN;
    barrier = allocate_sync(1, sizeof *barrier);
    pthread_barrier_init(&barrier->sleeping, NULL, team_size);
}

static void *start_thread(void *thread) {
    team_work((long)thread);
    return NULL;
}

void team_run(void (*work)(long thread)) {
    static pthread_t threads[MAX_THREADS];
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    team_work = work;
    for (long thread = 1; thread < team_size; thread++) {
        int error = pthread_create(&threads[thread], &attributes, start_thread, (void *)thread);
        if (error) {
            fprintf(stderr, "cannot start thread %ld of %ld: %s; ask for fewer\n", thread + 1, team_size, strerror(error));
            exit(EX_OSERR);
        }
    }
    work(0);
    for (long thread = 1; thread < team_size; thread++) pthread_join(threads[thread], NULL);
}

static bool arrive_last(void) {
    if (__atomic_add_fetch(&barrier->arrivals, 1, __ATOMIC_ACQ_REL) < team_size) return false;
    poke(&barrier->arrivals, 0);
    return true;
}

static inline void meet(void (*mark)(void)) {
    if (!team_spins) {
        if (mark && arrive_last()) mark();
        pthread_barrier_wait(&barrier->sleeping);
        return;
    }
    uint32_t episode = peek(&barrier->episode);
    if (arrive_last()) {
        if (mark) mark();
        publish(&barrier->episode, episode + 1);
    } else {
        await_change(&barrier->episode, episode);
    }
}

void team_barrier(void) { meet(NULL); }
void team_begin_region(void) { meet(cohsim_roi_begin); }
void team_end_region(void) { meet(cohsim_roi_end); }

struct team_grid team_grid(void) {
    long rows = 1;
    for (long divisor = 2; divisor * divisor <= team_size; divisor++)
        if (team_size % divisor == 0) rows = divisor;
    return (struct team_grid){rows, team_size / rows};
}

void *allocate(size_t count, size_t size) {
    void *memory = mmap(NULL, count ? count * size : 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
        fprintf(stderr, "cannot allocate %zu bytes: %s; ask for a smaller size\n", count * size, strerror(errno));
        exit(EX_OSERR);
    }
    return memory;
}

static void *allocate_for(enum cohsim_use use, size_t count, size_t size) {
    void *memory = allocate(count, size);
    if (count) cohsim_mark(use, memory, (count * size + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES);
    return memory;
}

void *allocate_private(size_t count, size_t size) { return allocate_for(COHSIM_PRIVATE, count, size); }
void *allocate_sync(size_t count, size_t size) { return allocate_for(COHSIM_SYNCHRONIZATION, count, size); }
