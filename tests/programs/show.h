/* Prints what expressions give, for comparison between two kernels. Include it first. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* A value of -1 is shown with the name of errno. */
#define SHOW(expression) show(#expression, (long)(expression))

/* For calls that give a descriptor, whose number depends on what the emulator has open. */
#define OPEN(call) ({ int fd_ = (call); show(#call, fd_ < 0 ? fd_ : 0); fd_; })

/* For programs with no peer to compare with: exits with status 1 unless the values are equal. */
#define EXPECT(expression, wanted) expect(__LINE__, #expression, (long)(expression), (long)(wanted))
#define EXPECT_ERROR(expression, error) EXPECT((long)(expression) == -1 ? errno : 0, error)

static inline long show(const char *text, long value)
{
    if (value == -1)
        printf("%s fails with %s\n", text, strerrorname_np(errno));
    else
        printf("%s = %ld\n", text, value);
    return value;
}

static inline void expect(int line, const char *text, long value, long wanted)
{
    if (value == wanted)
        return;
    printf("line %d: %s = %ld, not %ld\n", line, text, value, wanted);
    exit(1);
}

static inline long nanoseconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline struct timespec from_now(clockid_t clock, long microseconds)
{
    long time = nanoseconds(clock) + microseconds * 1000;
    struct timespec then = {time / 1000000000, time % 1000000000};
    return then;
}

static inline pthread_t start(void *(*body)(void *), void *argument)
{
    pthread_t thread;
    EXPECT(pthread_create(&thread, NULL, body, argument), 0);
    return thread;
}

static inline long join(pthread_t thread)
{
    void *result;
    EXPECT(pthread_join(thread, &result), 0);
    return (long)result;
}

static inline void handle(int signal, void (*handler)(int, siginfo_t *, void *), int flags)
{
    struct sigaction action;
    memset(&action, 0, sizeof action);
    action.sa_sigaction = handler;
    action.sa_flags = SA_SIGINFO | flags;
    EXPECT(sigaction(signal, &action, NULL), 0);
}

static inline sigset_t only(int signal)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal);
    return set;
}

static inline void mask(int how, int signal)
{
    sigset_t set = only(signal);
    pthread_sigmask(how, &set, NULL);
}

static inline long futex(void *word, int operation, unsigned value, const void *timeout, void *second, unsigned third)
{
    return syscall(SYS_futex, word, operation, value, timeout, second, third);
}

/* Runs a test in a new folder of the working directory, then in one of /tmp. The test leaves it empty. */
static inline void in_both_places(void (*test)(void))
{
    char here[] = "files-XXXXXX", temporary[] = "/tmp/files-XXXXXX";
    char *places[] = {here, temporary};
    int origin = open(".", O_RDONLY | O_DIRECTORY);
    umask(022);
    for (int i = 0; i < 2; i++) {
        if (!mkdtemp(places[i]) || chdir(places[i]))
            exit(1);
        test();
        SHOW(fchdir(origin));
        SHOW(rmdir(places[i]));
    }
}
