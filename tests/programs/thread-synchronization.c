/* Every kind of pthread synchronization, contended. */
#include "show.h"
#include <semaphore.h>

enum { THREADS = 6, ROUNDS = 25 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
static pthread_barrier_t barrier;
static sem_t tickets;
static long turn, order, left, right, torn, inside, crowded;
static __thread long own = 100;

static void *work(void *argument)
{
    long me = (long)argument;
    for (int round = 0; round < ROUNDS; round++) {
        pthread_mutex_lock(&mutex);
        while (turn % THREADS != me)
            pthread_cond_wait(&changed, &mutex);
        order = (order * 31 + me) % 1000003;
        turn++;
        pthread_cond_broadcast(&changed);
        pthread_mutex_unlock(&mutex);

        pthread_rwlock_wrlock(&table);
        left++;
        sched_yield();
        right++;
        pthread_rwlock_unlock(&table);
        pthread_rwlock_rdlock(&table);
        __atomic_fetch_add(&torn, left != right, __ATOMIC_RELAXED);
        pthread_rwlock_unlock(&table);

        sem_wait(&tickets);
        __atomic_fetch_add(&crowded, __atomic_add_fetch(&inside, 1, __ATOMIC_SEQ_CST) > 2, __ATOMIC_RELAXED);
        __atomic_sub_fetch(&inside, 1, __ATOMIC_SEQ_CST);
        sem_post(&tickets);

        own += me;
        pthread_barrier_wait(&barrier);
    }
    return (void *)own;
}

int main(void)
{
    pthread_t threads[THREADS];
    pthread_barrier_init(&barrier, NULL, THREADS);
    sem_init(&tickets, 0, 2);
    for (long i = 0; i < THREADS; i++)
        threads[i] = start(work, (void *)i);
    for (int i = 0; i < THREADS; i++)
        SHOW(join(threads[i]));
    printf("order %ld, writes %ld, torn %ld, crowded %ld\n", order, left, torn, crowded);

    struct timespec end = from_now(CLOCK_REALTIME, 300);
    pthread_mutex_lock(&mutex);
    SHOW(pthread_cond_timedwait(&changed, &mutex, &end));
    end = from_now(CLOCK_MONOTONIC, 300);
    SHOW(pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, &end));
}
