#include "team.h"

#include <cohsim.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sysexits.h>

enum { STACK_BYTES = 256 * 1024 };

long team_size;

static pthread_barrier_t barrier;
static void (*team_work)(long thread);

static void *start_thread(void *thread) {
    team_work((long)thread);
    return NULL;
}

void team_run(void (*work)(long thread)) {
    static pthread_t threads[MAX_THREADS];
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_barrier_init(&barrier, NULL, team_size);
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

void team_barrier(void) { pthread_barrier_wait(&barrier); }

/* A barrier on each side of a mark keeps the work before and after it out of the region. */
void team_begin_region(long thread) {
    team_barrier();
    if (thread == 0) cohsim_roi_begin();
    team_barrier();
}

void team_end_region(long thread) {
    team_barrier();
    if (thread == 0) cohsim_roi_end();
    team_barrier();
}

struct share share_of(long thread, long items) {
    return (struct share){thread * items / team_size, (thread + 1) * items / team_size};
}

void *allocate(size_t count, size_t size) {
    void *memory = mmap(NULL, count * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
        fprintf(stderr, "cannot allocate %zu bytes: %s; ask for a smaller size\n", count * size, strerror(errno));
        exit(EX_OSERR);
    }
    return memory;
}
