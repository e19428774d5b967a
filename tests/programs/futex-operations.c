/* The plain futex operations. Waiters are counted by requeueing them onto their own word, which wakes none. */
#include "show.h"
#include <linux/futex.h>

static unsigned first, second;

static void *wait_with_bits(void *bits)
{
    return (void *)futex(&first, FUTEX_WAIT_BITSET_PRIVATE, 0, NULL, NULL, (long)bits);
}

static void await_waiters(unsigned *word, long count)
{
    while (futex(word, FUTEX_REQUEUE_PRIVATE, 0, (void *)100, word, 0) < count)
        usleep(200);
}

int main(void)
{
    struct timespec brief = {0, 200000}, bad = {0, 1000000000};
    SHOW(futex(&first, FUTEX_WAIT, 1, NULL, NULL, 0));
    SHOW(futex((char *)&first + 1, FUTEX_WAIT, 0, NULL, NULL, 0));
    SHOW(futex((void *)8, FUTEX_WAIT, 0, NULL, NULL, 0));
    SHOW(futex(&first, FUTEX_WAIT, 0, &bad, NULL, 0));
    SHOW(futex(&first, FUTEX_WAIT, 0, &brief, NULL, 0));
    SHOW(futex(&first, FUTEX_WAIT_BITSET, 0, NULL, NULL, 0));
    SHOW(futex(&first, FUTEX_WAKE, 1, NULL, NULL, 0));
    SHOW(futex(&first, 99, 0, NULL, NULL, 0));
    for (clockid_t clock = CLOCK_REALTIME; clock <= CLOCK_MONOTONIC; clock++) {
        struct timespec end = from_now(clock, 500);
        SHOW(futex(&first, FUTEX_WAIT_BITSET | (clock == CLOCK_REALTIME ? FUTEX_CLOCK_REALTIME : 0), 0, &end, NULL, ~0u));
        SHOW(nanoseconds(clock) >= end.tv_sec * 1000000000 + end.tv_nsec);
    }

    pthread_t threads[6];
    for (long i = 0; i < 6; i++)
        threads[i] = start(wait_with_bits, (void *)(1L << i));
    await_waiters(&first, 6);
    SHOW(futex(&first, FUTEX_WAKE_BITSET_PRIVATE, 100, NULL, NULL, 1 << 3));
    SHOW(join(threads[3]));
    SHOW(futex(&first, FUTEX_CMP_REQUEUE_PRIVATE, 1, (void *)2, &second, 7));
    SHOW(futex(&first, FUTEX_CMP_REQUEUE_PRIVATE, 1, (void *)2, &second, 0));
    SHOW(futex(&first, FUTEX_WAKE_OP_PRIVATE, 1, (void *)9, &second, FUTEX_OP(FUTEX_OP_ADD, 6, FUTEX_OP_CMP_NE, 0)));
    SHOW(futex(&first, FUTEX_WAKE_OP_PRIVATE, 1, (void *)9, &second,
               FUTEX_OP((FUTEX_OP_ANDN | FUTEX_OP_OPARG_SHIFT), 1, FUTEX_OP_CMP_GT, -1)));
    SHOW(second);
    for (int i = 0; i < 6; i++)
        if (i != 3)
            SHOW(join(threads[i]));
}
