/* Loads and stores of every size at every offset around the end of a line and of a page, from several threads. */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>

enum { THREADS = 3, PAGE = 4096 };
static _Alignas(PAGE) unsigned char pages[THREADS + 1][PAGE];
static uint64_t hashes[THREADS];

#define EXCHANGE(store, load, at, value) \
    __asm__ volatile(store " %0, 0(%1)\n" load " %0, 1(%1)" : "+r"(value) : "r"(at) : "memory")

static void *exchange(void *arg) {
    long id = (long)arg;
    uint64_t hash = id;
    for (int edge = PAGE - 64; edge <= PAGE; edge += 16)
        for (int offset = -9; offset < 2; offset++) {
            unsigned char *at = (unsigned char *)pages + id * PAGE + edge + offset;
            uint64_t value = hash * 0x9E3779B97F4A7C15u + 1;
            EXCHANGE("sd", "ld", at, value);
            hash += value;
            EXCHANGE("sw", "lw", at, value);
            hash += value;
            EXCHANGE("sh", "lhu", at, value);
            double number;
            __asm__ volatile("fld %0, 2(%2)\nfsd %0, 3(%2)\nld %1, 0(%2)" : "=&f"(number), "=&r"(value) : "r"(at) : "memory");
            hash ^= value;
        }
    hashes[id] = hash;
    return NULL;
}

int main(void) {
    pthread_t threads[THREADS];
    for (long id = 0; id < THREADS; id++) pthread_create(&threads[id], NULL, exchange, (void *)id);
    for (long id = 0; id < THREADS; id++) pthread_join(threads[id], NULL), printf("%016lx\n", hashes[id]);
}
