/* Robust and priority-inheriting mutexes, and the futex calls that QEMU lacks. Expected values are from futex(2). */
#include "../show.h"
#include <linux/futex.h>

static pthread_mutex_t mutex;
static long counter;
static unsigned condition, lock, words[3];

static void make_mutex(int robustness, int protocol)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setrobust(&attributes, robustness);
    pthread_mutexattr_setprotocol(&attributes, protocol);
    EXPECT(pthread_mutex_init(&mutex, &attributes), 0);
}

static void *count(void *unused)
{
    for (int i = 0; i < 30; i++) {
        EXPECT(pthread_mutex_lock(&mutex), 0);
        long seen = counter;
        sched_yield();
        counter = seen + 1;
        EXPECT(pthread_mutex_unlock(&mutex), 0);
    }
    return NULL;
}

static void *die_holding(void *microseconds)
{
    pthread_mutex_lock(&mutex);
    usleep((long)microseconds);
    return NULL;
}

static void *await_lock(void *unused)
{
    EXPECT(futex(&condition, FUTEX_WAIT_REQUEUE_PI, 0, NULL, &lock, 0), 0);
    EXPECT(lock & FUTEX_TID_MASK, gettid());
    counter++;
    return (void *)futex(&lock, FUTEX_UNLOCK_PI, 0, NULL, NULL, 0);
}

static void *await_any(void *unused)
{
    struct futex_waitv entries[3];
    for (int i = 0; i < 3; i++)
        entries[i] = (struct futex_waitv){.uaddr = (long)&words[i], .flags = FUTEX_32};
    return (void *)syscall(SYS_futex_waitv, entries, 3, 0, NULL, 0);
}

int main(void)
{
    pthread_t threads[4];
    for (int protocol = PTHREAD_PRIO_NONE; protocol <= PTHREAD_PRIO_INHERIT; protocol++) {
        make_mutex(PTHREAD_MUTEX_ROBUST, protocol);
        counter = 0;
        for (int i = 0; i < 4; i++)
            threads[i] = start(count, NULL);
        for (int i = 0; i < 4; i++)
            join(threads[i]);
        EXPECT(counter, 4 * 30);

        join(start(die_holding, (void *)0));
        EXPECT(pthread_mutex_lock(&mutex), EOWNERDEAD);
        pthread_mutex_consistent(&mutex);
        pthread_mutex_unlock(&mutex);

        start(die_holding, (void *)9000);
        usleep(3000);
        struct timespec end = from_now(CLOCK_REALTIME, 1000);
        EXPECT(pthread_mutex_trylock(&mutex), EBUSY);
        EXPECT(pthread_mutex_timedlock(&mutex, &end), ETIMEDOUT);
        EXPECT(pthread_mutex_lock(&mutex), EOWNERDEAD);
        pthread_mutex_unlock(&mutex);
        EXPECT(pthread_mutex_lock(&mutex), ENOTRECOVERABLE);
        mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    }

    EXPECT_ERROR(futex(&lock, FUTEX_UNLOCK_PI, 0, NULL, NULL, 0), EPERM);
    EXPECT(futex(&lock, FUTEX_TRYLOCK_PI, 0, NULL, NULL, 0), 0);
    EXPECT_ERROR(futex(&lock, FUTEX_LOCK_PI, 0, NULL, NULL, 0), EDEADLK);
    lock = 99999;
    EXPECT_ERROR(futex(&lock, FUTEX_LOCK_PI, 0, NULL, NULL, 0), ESRCH);

    lock = counter = 0;
    for (int i = 0; i < 4; i++)
        threads[i] = start(await_lock, NULL);
    usleep(3000);
    EXPECT(futex(&condition, FUTEX_CMP_REQUEUE_PI, 1, (void *)100, &lock, 0), 4);
    for (int i = 0; i < 4; i++)
        EXPECT(join(threads[i]), 0);
    EXPECT(counter, 4);
    EXPECT(lock, 0);

    threads[0] = start(await_any, NULL);
    usleep(3000);
    EXPECT(futex(&words[1], FUTEX_WAKE, 1, NULL, NULL, 0), 1);
    EXPECT(join(threads[0]), 1);
    EXPECT(futex(&words[2], FUTEX_WAKE, 1, NULL, NULL, 0), 0);
}
