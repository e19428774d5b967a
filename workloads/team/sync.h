/* Words that threads share without a lock, spinning on them, and the team's locks. */
#ifndef SYNC_H
#define SYNC_H

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Whether the team's barriers and locks spin (--sync), and how many laps a spin lasts before the thread gives way. */
extern bool team_spins;
extern long spin_patience;

/* A relaxed load. */
static inline uint32_t peek(const uint32_t *word) { return __atomic_load_n(word, __ATOMIC_RELAXED); }

/* GCC 12 makes an atomic swap of every atomic store and a full fence of every fence. These are the instructions that the
   RISC-V manual gives for a relaxed store, a releasing store, and turning the last load of a word into an acquiring one. */
#ifdef __riscv
static inline void poke(uint32_t *word, uint32_t value) { __asm__ volatile("sw %z1, %0" : "=m"(*word) : "rJ"(value)); }
static inline void publish(uint32_t *word, uint32_t value) {
    __asm__ volatile("fence rw, w" ::: "memory");
    poke(word, value);
}
static inline void acquire(const uint32_t *word) { __asm__ volatile("fence r, rw" :: "m"(*word) : "memory"); }
#else
static inline void poke(uint32_t *word, uint32_t value) { __atomic_store_n(word, value, __ATOMIC_RELAXED); }
static inline void publish(uint32_t *word, uint32_t value) { __atomic_store_n(word, value, __ATOMIC_RELEASE); }
static inline void acquire(const uint32_t *word) { __atomic_load_n(word, __ATOMIC_ACQUIRE); }
#endif

/* The inner loop only loads and counts, so Cohsim can skip its laps. */
static inline void spin(const uint32_t *word, uint32_t value, bool until_equal) {
    for (;; sched_yield())
        for (long laps = spin_patience; laps > 0; laps--)
            if ((peek(word) == value) == until_equal) return;
}

/* Both see all that was written before the awaited value was published. */
static inline void await_value(const uint32_t *word, uint32_t value) {
    spin(word, value, true);
    acquire(word);
}

static inline void await_change(const uint32_t *word, uint32_t old) {
    spin(word, old, false);
    acquire(word);
}

/* Free when all its bytes are zero. It fills whole 16-byte units, and belongs in memory from allocate_sync. */
struct lock {
    _Alignas(16) union {
        pthread_mutex_t mutex;
        uint32_t held;
    };
};

static inline void lock(struct lock *which) {
    if (!team_spins) pthread_mutex_lock(&which->mutex);
    else while (__atomic_exchange_n(&which->held, 1, __ATOMIC_ACQUIRE)) spin(&which->held, 0, true);
}

static inline void unlock(struct lock *which) {
    if (!team_spins) pthread_mutex_unlock(&which->mutex);
    else publish(&which->held, 0);
}

#endif
