/* Goes wrong in the way that its argument names. */
#include "../show.h"
#include <sys/socket.h>
#include <sys/time.h>

static pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER, right = PTHREAD_MUTEX_INITIALIZER;
static const int constant = 1;

__attribute__((noipa)) static void *take_right_then_left(void *unused)
{
    pthread_mutex_lock(&right);
    usleep(1000);
    pthread_mutex_lock(&left);
    return NULL;
}

__attribute__((noipa)) static void *take_left_then_right(void *unused)
{
    pthread_mutex_lock(&left);
    usleep(1000);
    pthread_mutex_lock(&right);
    return NULL;
}

__attribute__((noipa)) static void *store_to(void *address)
{
    *(volatile int *)address = 2;
    return NULL;
}

__attribute__((noipa)) static long recurse(long depth)
{
    volatile char frame[4000];
    frame[0] = depth;
    return depth < 0 ? 0 : recurse(depth + 1) + frame[0];
}

__attribute__((noipa)) static void give_up(void)
{
    abort();
}

static void *wait_at(void *barrier)
{
    pthread_barrier_wait(barrier);
    return NULL;
}

static void ask_for_the_impossible(void)
{
    for (int i = 0; i < 2; i++) {
        EXPECT_ERROR(fork(), ENOSYS);
        EXPECT_ERROR(vfork(), ENOSYS);
        EXPECT_ERROR(execl("/bin/sh", "sh", NULL), ENOSYS);
        EXPECT_ERROR(socket(AF_UNIX, SOCK_STREAM, 0), EAFNOSUPPORT);
        EXPECT_ERROR(syscall(SYS_io_uring_setup, 0, 0), ENOSYS);
        EXPECT_ERROR(syscall(9999), ENOSYS);
    }
}

int main(int count, char **arguments)
{
    static long words[2];
    int ends[2];
#define CASE(name) if (strcmp(arguments[1], name) == 0)
    CASE("deadlock") {
        start(take_left_then_right, NULL);
        join(start(take_right_then_left, NULL));
    }
    CASE("short-barrier") {
        static pthread_barrier_t barrier;
        pthread_barrier_init(&barrier, NULL, 100);
        for (int id = 101; id <= 130; id++)
            id == 110 || id == 112 ? join(start(store_to, words)) : start(wait_at, &barrier);
        pause();
    }
    CASE("empty-pipe") {
        pipe(ends);
        read(ends[0], words, 1);
    }
    CASE("ignored-timer") {
        signal(SIGALRM, SIG_IGN);
        setitimer(ITIMER_REAL, &(struct itimerval){{0, 10}, {0, 10}}, NULL);
        pause();
    }
    CASE("alarm") {
        alarm(3600);
        pause();
    }
    CASE("long-sleep") {
        sleep(86400);
        printf("%ld\n", (long)time(NULL));
    }
    CASE("null") join(start(store_to, (void *)16));
    CASE("constant") store_to((void *)&constant);
    CASE("recursion") recurse(0);
    CASE("misaligned") __atomic_fetch_add((int *)((char *)words + 1), 1, __ATOMIC_RELAXED);
    CASE("illegal") __asm__ volatile("unimp");
    CASE("abort") give_up();
    CASE("impossible") ask_for_the_impossible();
}
