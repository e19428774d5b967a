/* Code that is written while the program runs, and then run by the writer and by another thread. */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>

enum { VERSIONS = 40, RETURN = 0x00008067 };
static uint32_t *code;
static pthread_barrier_t barrier;
static long theirs;

static long call(void) {
    __asm__ volatile("fence.i" ::: "memory");
    return ((long (*)(void))code)();
}

static void *follow(void *unused) {
    for (int version = 0; version < VERSIONS; version++) {
        pthread_barrier_wait(&barrier);
        theirs = theirs * 3 % 1000003 + call();
        pthread_barrier_wait(&barrier);
    }
    return unused;
}

int main(void) {
    char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    code = (uint32_t *)(page + 62); /* the first instruction lies in two lines */
    pthread_t thread;
    pthread_barrier_init(&barrier, NULL, 2);
    pthread_create(&thread, NULL, follow, NULL);
    long ours = 0;
    for (uint32_t version = 0; version < VERSIONS; version++) {
        code[0] = (version * 7) << 20 | 10 << 7 | 0x13; /* li a0, version * 7 */
        code[1] = RETURN;
        ours = ours * 3 % 1000003 + call();
        pthread_barrier_wait(&barrier);
        pthread_barrier_wait(&barrier);
    }
    pthread_join(thread, NULL);
    printf("%ld %ld\n", ours, theirs);
}
