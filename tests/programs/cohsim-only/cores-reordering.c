/* Counts, over many rounds, the outcomes that sequential consistency forbids. The argument names the fence between
   each thread's two accesses. Prints the counts for store buffering and for message passing. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

enum { ROUNDS = 150 };
struct word { _Alignas(64) volatile long value; };
static struct word x[ROUNDS], y[ROUNDS], data[ROUNDS], flag[ROUNDS], seen[2][ROUNDS];
static _Alignas(64) atomic_long arrived;
static long stale_data;
static const char *fence_name;

static void meet(long *meetings) {
    atomic_fetch_add(&arrived, 1);
    *meetings += 2;
    while (atomic_load(&arrived) < *meetings) {}
}

static inline void fence(int kind) {
    if (kind == 1) __asm__ volatile("fence rw,w" ::: "memory");
    if (kind == 2) __asm__ volatile("fence rw,rw" ::: "memory");
}

static void *race(void *arg) {
    long id = (long)arg, meetings = 0;
    int kind = !strcmp(fence_name, "release") ? 1 : !strcmp(fence_name, "full") ? 2 : 0;
    for (int round = 0; round < ROUNDS; round++) {
        /* Each has the other's word in its cache, so its load is quicker than the other's store. */
        struct word *mine = id ? &x[round] : &y[round], *theirs = id ? &y[round] : &x[round];
        (void)theirs->value;
        meet(&meetings);
        for (int delay = id ? round : ROUNDS / 2; delay > 0; delay--) __asm__ volatile("");
        mine->value = 1;
        fence(kind);
        seen[id][round].value = theirs->value;

        /* The writer owns the flag already, and the reader has a copy of the data. */
        if (id == 0) flag[round].value = 0;
        else (void)data[round].value;
        meet(&meetings);
        if (id == 0) {
            data[round].value = 1;
            fence(kind);
            flag[round].value = 1;
        } else {
            while (!flag[round].value) {}
            __asm__ volatile("fence r,r" ::: "memory");
            stale_data += !data[round].value;
        }
    }
    return NULL;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    fence_name = argv[1];
    pthread_t other;
    pthread_create(&other, NULL, race, (void *)1);
    race(0);
    pthread_join(other, NULL);
    long both_early = 0;
    for (int round = 0; round < ROUNDS; round++) both_early += !seen[0][round].value && !seen[1][round].value;
    printf("%ld %ld\n", both_early, stale_data);
}
