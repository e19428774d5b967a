/* All threads pass one barrier again and again. The spinning barriers are those that Mellor-Crummey and Scott compare in
   "Algorithms for Scalable Synchronization on Shared-Memory Multiprocessors". Where they reverse a sense, a flag here
   takes the number of the episode, which also lets episodes use different copies of the barrier. */
#include "team.h"

#include <stdio.h>

enum { CENTRAL, TREE, DISSEMINATION, TOURNAMENT, PTHREAD };
enum { CHECKED_EPISODES = 4, LAG = 2000 };

/* A counter or a flag, with a line to itself. */
union line {
    _Alignas(LINE_BYTES) uint32_t value;
    pthread_barrier_t sleeping;
};

static long kind, episodes, between, radix, copies, rounds, copy_lines;
static union line *lines;
static uint32_t *arrivals;

/* Counts the caller in at a counter, which the last of so many clears. */
static bool last_of(long count, union line *counter) {
    if (__atomic_add_fetch(&counter->value, 1, __ATOMIC_ACQ_REL) < count) return false;
    poke(&counter->value, 0);
    return true;
}

static void pass_central(union line *at, long thread, uint32_t episode) {
    (void)thread;
    if (last_of(team_size, &at[0])) publish(&at[1].value, episode);
    else await_value(&at[1].value, episode);
}

/* A group is every so-manyth member, which on a mesh as tall as the radix is a column. Its last arrival goes up a level. */
static void combine(union line *level, long member, long members, uint32_t episode) {
    long groups = (members + radix - 1) / radix, group = member % groups;
    union line *node = level + 2 * group;
    if (last_of((members - group + groups - 1) / groups, &node[0])) {
        if (groups > 1) combine(level + 2 * groups, group, groups, episode);
        publish(&node[1].value, episode);
    } else {
        await_value(&node[1].value, episode);
    }
}

static void pass_tree(union line *at, long thread, uint32_t episode) { combine(at, thread, team_size, episode); }

/* A partner may be one episode ahead, so odd and even episodes have their own flags. */
static void pass_dissemination(union line *at, long thread, uint32_t episode) {
    for (long round = 0; round < rounds; round++) {
        union line *flags = at + (2 * round + episode % 2) * team_size;
        publish(&flags[(thread + (1L << round)) % team_size].value, episode);
        await_value(&flags[thread].value, episode);
    }
}

/* The lower thread wins each match. A loser has one flag to say that it has come, and one to be woken by. */
static void pass_tournament(union line *at, long thread, uint32_t episode) {
    long gap = 1;
    for (; gap < team_size && !(thread & gap); gap *= 2)
        if (thread + gap < team_size) await_value(&at[2 * (thread + gap)].value, episode);
    if (thread > 0) {
        publish(&at[2 * thread].value, episode);
        await_value(&at[2 * thread + 1].value, episode);
    }
    while (gap /= 2)
        if (thread + gap < team_size) publish(&at[2 * (thread + gap) + 1].value, episode);
}

static void pass_pthread(union line *at, long thread, uint32_t episode) {
    (void)thread, (void)episode;
    pthread_barrier_wait(&at->sleeping);
}

static void (*const KINDS[])(union line *, long, uint32_t) = {
    [CENTRAL] = pass_central,       [TREE] = pass_tree,       [DISSEMINATION] = pass_dissemination,
    [TOURNAMENT] = pass_tournament, [PTHREAD] = pass_pthread,
};

static void pass(long thread, uint32_t episode) {
    KINDS[kind](lines + (copies > 1 ? draw(episode, 0) % copies : 0) * copy_lines, thread, episode);
}

/* Counting arrivals would add its own traffic, so only episodes after the region do it. In each, one thread comes late. */
static void work(long thread) {
    uint32_t episode = 1;
    team_begin_region();
    for (; episode <= episodes; episode++) {
        churn(between);
        pass(thread, episode);
    }
    team_end_region();
    for (long checked = 0; checked < CHECKED_EPISODES; checked++) {
        if (thread == checked * (team_size - 1) / (CHECKED_EPISODES - 1)) churn(LAG);
        __atomic_fetch_add(&arrivals[checked], 1, __ATOMIC_RELAXED);
        pass(thread, episode++);
        if (peek(&arrivals[checked]) != team_size) wrong("thread %ld left a barrier before all had come", thread);
    }
}

static long lines_of_a_copy(void) {
    long count = 0;
    switch (kind) {
    case CENTRAL: return 2;
    case DISSEMINATION: return 2 * rounds * team_size;
    case TOURNAMENT: return 2 * team_size;
    case PTHREAD: return 1;
    }
    for (long members = team_size; count == 0 || members > 1; count += 2 * members) members = (members + radix - 1) / radix;
    return count;
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        WORD(kind, 'k', "kind", "the barrier", "central", "tree", "dissemination", "tournament", "pthread"),
        NUMBER(episodes, 'n', "episodes", "times through the barrier", 2500, 1, 1L << 31),
        NUMBER(between, 'o', "outside", "laps of work between episodes", 50, 0, 1 << 24),
        NUMBER(radix, 'r', "radix", "threads that meet at a node, for the tree only", 4, 2, MAX_THREADS),
        NUMBER(copies, 'c', "copies", "copies of the barrier, of which each episode takes one at random", 1, 1, 4096),
    };
    READ_OPTIONS("barriers", "One barrier; a stand-in for Mellor-Crummey and Scott's barrier tests.", argc, argv, options);
    if (kind != TREE && radix != options[3].usual) refuse("--radix is only for --kind tree");
    while (1L << rounds < team_size) rounds++;
    /* An odd length spreads the copies' counters over all homes. */
    copy_lines = lines_of_a_copy() | 1;
    lines = allocate_sync(copies * copy_lines, sizeof *lines);
    for (long copy = 0; kind == PTHREAD && copy < copies; copy++) pthread_barrier_init(&lines[copy].sleeping, NULL, team_size);
    arrivals = allocate(CHECKED_EPISODES, sizeof *arrivals);
    team_run(work);
    printf("barriers: %ld episodes, and nobody left early in %d more\n", episodes, CHECKED_EPISODES);
}
