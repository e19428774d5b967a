/* The first thread may end before the others, and any thread may end the process while others run or sleep. */
#include "show.h"

static pthread_t first;

static void *identify(void *unused)
{
    return (void *)(long)(gettid() != getpid());
}

static void *sleep_forever(void *unused)
{
    return (void *)(long)pause();
}

static void *yield_forever(void *unused)
{
    while (sched_yield() == 0) {
    }
    return NULL;
}

static void *outlive(void *unused)
{
    SHOW(join(first));
    start(sleep_forever, NULL);
    start(yield_forever, NULL);
    usleep(50);
    exit(42);
}

int main(void)
{
    long others = 0;
    for (int i = 0; i < 40; i++)
        others += join(start(identify, NULL));
    SHOW(others);

    char name[16];
    pthread_setname_np(pthread_self(), "elder");
    pthread_getname_np(pthread_self(), name, sizeof name);
    puts(name);

    first = pthread_self();
    start(outlive, NULL);
    pthread_exit((void *)7);
}
