/* One thread spins on a flag. With an argument, the other sets it after sleeping that many seconds; without, never. */
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

volatile int go;

void *wait_for_go(void *unused) {
    while (!go) {}
    return unused;
}

int main(int argc, char **argv) {
    pthread_t thread;
    pthread_create(&thread, NULL, wait_for_go, NULL);
    if (argc > 1) sleep(atoi(argv[1])), go = 1;
    pthread_join(thread, NULL);
}
