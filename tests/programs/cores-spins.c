/* Busy waiting in its usual forms, with waits long enough for a core to notice that it spins. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

enum { THREADS = 4, ROUNDS = 6 };
static _Alignas(64) atomic_long turn, next_ticket, now_serving, arrived, by_compare, polled;
static _Alignas(64) long guarded, order;
static pthread_spinlock_t lock;

static void work(long steps) {
    for (volatile long step = 0; step < steps; step++) {}
}

/* Not inlined, so that the loop that calls it spans several lines of code. */
__attribute__((noinline, aligned(256))) static long peek(atomic_long *word) { return atomic_load(word); }

static void *take_part(void *arg) {
    long id = (long)arg;
    for (long round = 0; round < ROUNDS; round++) {
        while (atomic_load(&turn) != round * THREADS + id) {}
        order = order * 3 % 1000003 + id;
        work(300 * (id + round));
        atomic_fetch_add(&turn, 1);

        long ticket = atomic_fetch_add(&next_ticket, 1);
        while (peek(&now_serving) != ticket) {}
        work(500);
        atomic_store(&now_serving, ticket + 1);

        pthread_spin_lock(&lock);
        guarded++;
        work(200);
        pthread_spin_unlock(&lock);

        for (int repeat = 0; repeat < 50; repeat++) {
            long seen = atomic_load(&by_compare);
            while (!atomic_compare_exchange_weak(&by_compare, &seen, seen + 1)) {}
        }

        atomic_fetch_add(&arrived, 1);
        long polls = 0;
        while (atomic_load(&arrived) < (round + 1) * THREADS) polls++;
        atomic_fetch_add(&polled, polls);
    }
    return NULL;
}

/* Waits that give up after a count, which must come out exact: up, down, across zero, and with the count in use. */
static long time_out(void) {
    static volatile long never, limit = 30011;
    long up = 0, down = limit, end = limit;
    int across = -limit;
    unsigned long wraps = -limit / 2, masked = 0;
    while (!never && up != end) { __asm__ volatile("" : "+r"(up)); up++; }
    while (!never && down > 7) { __asm__ volatile("" : "+r"(down)); down--; }
    while (!never && across < end) { __asm__ volatile("" : "+r"(across)); across++; }
    while (!never && wraps > (unsigned long)end) { __asm__ volatile("" : "+r"(wraps)); wraps++; }
    __asm__ volatile("1: addi %0, %0, 1\nld t1, %1\nslli t1, %0, 50\nbltz t1, 2f\nli t1, 0\nj 1b\n2:" : "+r"(masked) : "m"(never) : "t1");
    return up + 3 * down + 5 * across + 7 * wraps + 11 * masked;
}

int main(void) {
    printf("%ld\n", time_out());
    pthread_t threads[THREADS];
    pthread_spin_init(&lock, PTHREAD_PROCESS_PRIVATE);
    for (long id = 1; id < THREADS; id++) pthread_create(&threads[id], NULL, take_part, (void *)id);
    take_part(0);
    for (long id = 1; id < THREADS; id++) pthread_join(threads[id], NULL);
    printf("%ld %ld %ld %ld\n", order, guarded, (long)now_serving, (long)by_compare);
}
