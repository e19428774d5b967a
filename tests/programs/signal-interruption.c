/* Signals between threads: they reach running code, and end or restart blocking calls. */
#include "show.h"
#include <semaphore.h>

static int ends[2];
static sem_t never;
static volatile int handled, done;
static __thread volatile int handled_here;

static void count(int signal, siginfo_t *info, void *context)
{
    handled_here++;
    handled++;
}

static void *finish(long result)
{
    done = 1;
    return (void *)(result < 0 ? -(long)errno : result);
}

static void *read_byte(void *unused)
{
    char byte;
    return finish(read(ends[0], &byte, 1));
}

static void *sleep_long(void *unused)
{
    struct timespec left;
    long result = nanosleep(&(struct timespec){100, 0}, &left);
    return finish(left.tv_sec > 50 && left.tv_sec <= 100 ? result : 1);
}

static void *take(void *unused)
{
    return finish(sem_wait(&never));
}

static void *spin(void *unused)
{
    while (!handled_here) {
    }
    return finish(0);
}

static void *accept_signal(void *unused)
{
    sigset_t set = only(SIGUSR2);
    return finish(sigwaitinfo(&set, NULL));
}

/* Signals a thread until it is done, or has handled so many. */
static pthread_t pester(void *(*body)(void *), int most)
{
    handled = done = 0;
    pthread_t thread = start(body, NULL);
    while (!done && handled < most) {
        usleep(200);
        pthread_kill(thread, SIGUSR1);
    }
    return thread;
}

int main(void)
{
    pipe(ends);
    sem_init(&never, 0, 0);
    handle(SIGUSR1, count, 0);
    SHOW(join(pester(read_byte, 1 << 30)) == -EINTR);
    SHOW(join(pester(take, 1 << 30)) == -EINTR);
    SHOW(join(pester(spin, 1 << 30)));

    handle(SIGUSR1, count, SA_RESTART);
    SHOW(join(pester(sleep_long, 1 << 30)) == -EINTR);
    pthread_t reader = pester(read_byte, 5);
    write(ends[1], "x", 1);
    SHOW(join(reader));

    mask(SIG_BLOCK, SIGUSR2);
    pthread_t acceptor = start(accept_signal, NULL);
    kill(getpid(), SIGUSR2);
    SHOW(join(acceptor));
    SHOW(handled_here);

    signal(SIGPIPE, SIG_IGN);
    close(ends[0]);
    SHOW(write(ends[1], "x", 1));
}
