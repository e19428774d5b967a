// Cancellation and exceptions both unwind through a signal handler's frame.
#include "show.h"
#include <semaphore.h>
#include <stdexcept>

struct Guard {
    const char *name;
    ~Guard() { printf("%s unwound\n", name); }
};

static sem_t ready;
static int ends[2];

static void *read_forever(void *)
{
    Guard guard{"reader"};
    char byte;
    sem_post(&ready);
    return (void *)read(ends[0], &byte, 1);
}

static void *wait_forever(void *)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static pthread_cond_t never = PTHREAD_COND_INITIALIZER;
    Guard guard{"waiter"};
    pthread_mutex_lock(&mutex);
    sem_post(&ready);
    for (;;)
        pthread_cond_wait(&never, &mutex);
}

static void *sleep_long(void *)
{
    Guard guard{"sleeper"};
    sem_post(&ready);
    return (void *)(long)sleep(1000);
}

int main()
{
    sem_init(&ready, 0, 0);
    pipe(ends);
    for (auto body : {read_forever, wait_forever, sleep_long}) {
        pthread_t thread = start(body, nullptr);
        sem_wait(&ready);
        usleep(2000);
        pthread_cancel(thread);
        SHOW(join(thread) == (long)PTHREAD_CANCELED);
    }

    handle(SIGUSR1, [](int, siginfo_t *, void *) { throw std::runtime_error("thrown from a handler"); }, 0);
    mask(SIG_BLOCK, SIGUSR1);
    raise(SIGUSR1);
    try {
        Guard guard{"suspender"};
        sigset_t none;
        sigemptyset(&none);
        sigsuspend(&none);
    } catch (const std::exception &error) {
        puts(error.what());
    }
}
