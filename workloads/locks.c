/* All threads contend for one lock, which guards a counter. The spin locks are those that Mellor-Crummey and Scott compare
   in "Algorithms for Scalable Synchronization on Shared-Memory Multiprocessors", and Craig's, Landin's and Hagersten's. */
#include "team.h"

#include <stdio.h>

enum { TTAS, TAS, TICKET, ARRAY, MCS, CLH, PTHREAD };
enum { LEAST_BACKOFF = 16, BACKOFF_PER_THREAD = 64 };

/* Each word that is spun on has a line to itself. */
struct flag {
    _Alignas(LINE_BYTES) uint32_t value;
    uint32_t successor;
};

static long kind, acquisitions, inside, outside;

/* The word is the lock itself, the next ticket, or the queue's tail. Flags count from 1, so that zero is nobody's. */
static struct {
    struct flag word, serving;
    _Alignas(LINE_BYTES) pthread_mutex_t mutex;
    struct flag flags[MAX_THREADS + 1];
} *the;

static struct {
    uint64_t count, sum;
} *guarded;

/* What a thread remembers: its flag, and its ticket or its predecessor's flag. */
struct contender {
    uint32_t flag, turn;
    uint64_t chance;
};

static uint32_t swap_word(uint32_t value) { return __atomic_exchange_n(&the->word.value, value, __ATOMIC_ACQ_REL); }
static bool test_and_set(void) { return __atomic_exchange_n(&the->word.value, 1, __ATOMIC_ACQUIRE); }
static uint32_t take_ticket(void) { return __atomic_fetch_add(&the->word.value, 1, __ATOMIC_RELAXED); }

static void enter_tas(struct contender *me) {
    (void)me;
    for (long tries = 1; test_and_set(); tries++)
        if (tries % spin_patience == 0) sched_yield();
}

static void enter_ttas(struct contender *me) {
    for (long limit = LEAST_BACKOFF;; limit = limit < BACKOFF_PER_THREAD * team_size ? 2 * limit : limit) {
        spin(&the->word.value, 0, true);
        if (!test_and_set()) return;
        me->chance = draw(me->chance, 0);
        for (long laps = me->chance % limit; laps > 0; laps--) __asm__ volatile("");
    }
}

static void leave_tas(struct contender *me) {
    (void)me;
    publish(&the->word.value, 0);
}

static void enter_ticket(struct contender *me) { await_value(&the->serving.value, me->turn = take_ticket()); }
static void leave_ticket(struct contender *me) { publish(&the->serving.value, me->turn + 1); }

/* Anderson's lock. A slot holds the ticket that may enter, so it needs no clearing. */
static void enter_array(struct contender *me) {
    me->turn = take_ticket();
    await_value(&the->flags[me->turn % team_size].value, me->turn);
}

static void leave_array(struct contender *me) { publish(&the->flags[(me->turn + 1) % team_size].value, me->turn + 1); }

static void enter_mcs(struct contender *me) {
    struct flag *mine = &the->flags[me->flag];
    poke(&mine->successor, 0);
    uint32_t predecessor = swap_word(me->flag);
    if (!predecessor) return;
    poke(&mine->value, 1);
    publish(&the->flags[predecessor].successor, me->flag);
    await_value(&mine->value, 0);
}

static void leave_mcs(struct contender *me) {
    uint32_t *successor = &the->flags[me->flag].successor, last = me->flag;
    if (!peek(successor) && __atomic_compare_exchange_n(&the->word.value, &last, 0, false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
        return;
    await_change(successor, 0);
    publish(&the->flags[peek(successor)].value, 0);
}

/* The queue starts with flag 0, which is clear. A thread leaves its flag to its successor and takes its predecessor's. */
static void enter_clh(struct contender *me) {
    poke(&the->flags[me->flag].value, 1);
    me->turn = swap_word(me->flag);
    await_value(&the->flags[me->turn].value, 0);
}

static void leave_clh(struct contender *me) {
    publish(&the->flags[me->flag].value, 0);
    me->flag = me->turn;
}

static void enter_mutex(struct contender *me) { (void)me, pthread_mutex_lock(&the->mutex); }
static void leave_mutex(struct contender *me) { (void)me, pthread_mutex_unlock(&the->mutex); }

static const struct {
    void (*enter)(struct contender *), (*leave)(struct contender *);
} KINDS[] = {
    [TTAS] = {enter_ttas, leave_tas},     [TAS] = {enter_tas, leave_tas}, [TICKET] = {enter_ticket, leave_ticket},
    [ARRAY] = {enter_array, leave_array}, [MCS] = {enter_mcs, leave_mcs}, [CLH] = {enter_clh, leave_clh},
    [PTHREAD] = {enter_mutex, leave_mutex},
};

/* The work lies between reading the counter and writing it, so two threads inside at once lose a count. */
static void work(long thread) {
    struct share mine = share_of(thread, acquisitions);
    struct contender me = {thread + 1, 0, thread};
    team_begin_region();
    for (long i = mine.first; i < mine.end; i++) {
        KINDS[kind].enter(&me);
        uint64_t count = *(volatile uint64_t *)&guarded->count;
        churn(inside);
        *(volatile uint64_t *)&guarded->count = count + 1;
        guarded->sum += i;
        KINDS[kind].leave(&me);
        churn(outside);
    }
    team_end_region();
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        WORD(kind, 'k', "kind", "the lock", "ttas", "tas", "ticket", "array", "mcs", "clh", "pthread"),
        NUMBER(acquisitions, 'n', "acquisitions", "acquisitions by all threads", 10000, 1, 1L << 31),
        NUMBER(inside, 'i', "inside", "laps of work with the lock held", 25, 0, 1 << 24),
        NUMBER(outside, 'o', "outside", "laps of work between acquisitions", 250, 0, 1 << 24),
    };
    READ_OPTIONS("locks", "One contended lock; a stand-in for Mellor-Crummey and Scott's lock tests.", argc, argv, options);
    the = allocate_sync(1, sizeof *the);
    guarded = allocate(1, sizeof *guarded);
    team_run(work);
    if ((long)guarded->count != acquisitions || (long)guarded->sum != acquisitions * (acquisitions - 1) / 2)
        wrong("the counter reached %lu of %ld, and the sum %lu", guarded->count, acquisitions, guarded->sum);
    printf("locks: %lu acquisitions, one at a time\n", guarded->count);
}
