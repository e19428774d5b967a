/* Takes a page from a thread that keeps writing it, by the call that the argument names, and counts the rounds in which
   the page still changed afterwards. Collectors that track writes with page faults rely on there being none. */
#define _GNU_SOURCE
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

enum { ROUNDS = 40, PAGE = 4096, WORDS = PAGE / sizeof(long), STRIDE = 8 };
static long *page;
static atomic_int done;

static void retry(int signal) { (void)signal; }

static void *scribble(void *arg) {
    for (long n = 1; !atomic_load_explicit(&done, memory_order_relaxed); n++) ((volatile long *)page)[n * STRIDE % WORDS] = n;
    return arg;
}

static long sum(volatile long *words) {
    long total = 0;
    for (int word = 0; word < WORDS; word += STRIDE) total += words[word];
    return total;
}

static void pause_for(int laps) {
    while (laps-- > 0) __asm__ volatile("");
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int moves = !strcmp(argv[1], "mremap"), late = 0;
    page = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    long *taken = moves ? page + WORDS : page;
    signal(SIGSEGV, retry);
    pthread_t writer;
    pthread_create(&writer, NULL, scribble, NULL);
    for (int round = 0; round < ROUNDS; round++) {
        pause_for(50 * round);
        if (moves) mremap(page, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, taken);
        else mprotect(page, PAGE, PROT_READ);
        long first = sum(taken);
        pause_for(5000);
        late += sum(taken) != first;
        if (moves) mremap(taken, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, page);
        else mprotect(page, PAGE, PROT_READ | PROT_WRITE);
    }
    done = 1;
    pthread_join(writer, NULL);
    printf("%d late, writer %s\n", late, sum(page) > ROUNDS ? "ran" : "stood");
}
