/* Pipes, event counters, locks, poll and select, between threads and against signals. */
#include "show.h"
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <time.h>

enum { RECORD = 1000, RECORDS = 50, WRITERS = 3 };
static int ends[2], counter, lock, released;
static volatile sig_atomic_t caught;

static void note(int number) { caught = number; }

static void *write_records(void *letter)
{
    char record[RECORD];
    memset(record, (int)(long)letter, RECORD);
    for (int i = 0; i < RECORDS; i++)
        if (write(ends[1], record, RECORD) != RECORD)
            exit(1);
    return NULL;
}

static void *write_much(void *unused)
{
    static char bytes[100000];
    long written = write(ends[1], bytes, sizeof bytes);
    close(ends[1]);
    return (char *)unused + written;
}

static void *count_later(void *unused)
{
    usleep(200);
    eventfd_write(counter, 5);
    return unused;
}

static void *unlock_later(void *unused)
{
    usleep(200);
    __atomic_store_n(&released, 1, __ATOMIC_SEQ_CST);
    close(lock);
    return unused;
}

static int ready(int fd)
{
    struct pollfd request = {fd, POLLIN | POLLOUT, 0};
    poll(&request, 1, 0);
    return request.revents;
}

static void pipes_between_threads(void)
{
    pthread_t threads[WRITERS];
    char record[RECORD];
    long torn = 0, total = 0, count;
    void *written;
    SHOW(pipe(ends));
    for (long i = 0; i < WRITERS; i++)
        pthread_create(&threads[i], NULL, write_records, (void *)('a' + i));
    for (int i = 0; i < WRITERS * RECORDS; i++)
        torn += read(ends[0], record, RECORD) != RECORD || memcmp(record, record + 1, RECORD - 1);
    for (int i = 0; i < WRITERS; i++)
        pthread_join(threads[i], NULL);
    SHOW(torn);

    pthread_create(threads, NULL, write_much, NULL);
    while ((count = read(ends[0], record, RECORD)) > 0)
        total += count;
    pthread_join(threads[0], &written);
    SHOW(total);
    SHOW(written);
    SHOW(ready(ends[0]));
    close(ends[0]);
}

static void pipe_limits(void)
{
    static char bytes[8192];
    int waiting;
    SHOW(pipe2(ends, O_NONBLOCK | O_CLOEXEC));
    SHOW(fcntl(ends[1], F_GETFL) & (O_ACCMODE | O_NONBLOCK));
    SHOW(fcntl(ends[1], F_GETFD));
    SHOW(fcntl(ends[1], F_SETPIPE_SZ, 3000));
    SHOW(read(ends[0], bytes, 1));
    SHOW(ready(ends[0]) << 8 | ready(ends[1]));
    SHOW(write(ends[1], bytes, sizeof bytes));
    SHOW(write(ends[1], bytes, 1));
    SHOW(ready(ends[0]) << 8 | ready(ends[1]));
    SHOW(ioctl(ends[0], FIONREAD, &waiting) ?: waiting);
    SHOW(lseek(ends[0], 0, SEEK_CUR));
    SHOW(dup2(ends[0], 200));
    SHOW(fcntl(200, F_DUPFD_CLOEXEC, 200));
    SHOW(fcntl(200, F_GETFD) << 8 | fcntl(201, F_GETFD));
    SHOW(dup3(200, 200, 0));
    SHOW(close(ends[0]) ?: close_range(200, 300, 0));
    SHOW(ready(201));
    signal(SIGPIPE, note);
    SHOW(write(ends[1], bytes, 1));
    SHOW(caught);
    SHOW(ready(ends[1]));
    close(ends[1]);
}

static void counters(void)
{
    pthread_t thread;
    eventfd_t value;
    fd_set readable;
    struct timespec before, after;
    struct timeval wait = {0, 300};
    counter = eventfd(0, EFD_SEMAPHORE);
    FD_ZERO(&readable);
    FD_SET(counter, &readable);
    clock_gettime(CLOCK_MONOTONIC, &before);
    SHOW(select(counter + 1, &readable, NULL, NULL, &wait));
    clock_gettime(CLOCK_MONOTONIC, &after);
    SHOW((after.tv_sec - before.tv_sec) * 1000000000 + after.tv_nsec - before.tv_nsec >= 300000);
    SHOW(FD_ISSET(counter, &readable) + wait.tv_usec);

    pthread_create(&thread, NULL, count_later, NULL);
    FD_SET(counter, &readable);
    SHOW(select(FD_SETSIZE, &readable, NULL, NULL, NULL));
    SHOW(FD_ISSET(counter, &readable));
    SHOW(eventfd_read(counter, &value) ?: value);
    SHOW(read(counter, &value, 4));
    pthread_join(thread, NULL);

    sigset_t blocked, none;
    sigemptyset(&none);
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGUSR1);
    signal(SIGUSR1, note);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    raise(SIGUSR1);
    SHOW(ppoll(NULL, 0, NULL, &none));
    SHOW(caught);
    sigprocmask(SIG_BLOCK, NULL, &blocked);
    SHOW(sigismember(&blocked, SIGUSR1));
}

static void locks(void)
{
    pthread_t thread;
    lock = open("lock", O_CREAT | O_RDWR, 0600);
    int other = open("lock", O_RDONLY);
    struct flock record = {.l_type = F_WRLCK};
    SHOW(fcntl(lock, F_SETLK, &record));
    SHOW(fcntl(other, F_SETLK, &record));
    SHOW(fcntl(other, F_GETLK, &record) ?: (record.l_type == F_UNLCK));
    SHOW(flock(lock, LOCK_SH) ?: flock(other, LOCK_SH));
    SHOW(flock(other, LOCK_EX | LOCK_NB));
    released = 0;
    pthread_create(&thread, NULL, unlock_later, NULL);
    SHOW(flock(other, LOCK_EX));
    SHOW(__atomic_load_n(&released, __ATOMIC_SEQ_CST));
    pthread_join(thread, NULL);
    SHOW(close(other) ?: unlink("lock"));
}

int main(void)
{
    pipes_between_threads();
    pipe_limits();
    counters();
    in_both_places(locks);
}
