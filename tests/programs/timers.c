/* Clocks, sleeps, interval timers and POSIX timers. */
#include "show.h"
#include <semaphore.h>
#include <sys/time.h>

static volatile int alarms;
static sem_t fired;

static void count(int signal, siginfo_t *info, void *context)
{
    alarms++;
}

static void on_own_thread(union sigval value)
{
    printf("notified with %d\n", value.sival_int);
    sem_post(&fired);
}

int main(void)
{
    struct timespec time;
    SHOW(clock_gettime(99, &time));
    SHOW(nanosleep(&(struct timespec){-1, 0}, NULL));
    long before = nanoseconds(CLOCK_MONOTONIC), used = nanoseconds(CLOCK_PROCESS_CPUTIME_ID);
    usleep(200000);
    SHOW(nanoseconds(CLOCK_MONOTONIC) - before >= 200000000);
    SHOW(nanoseconds(CLOCK_PROCESS_CPUTIME_ID) - used < 100000000);
    time = from_now(CLOCK_REALTIME, 1000);
    SHOW(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &time, NULL));
    SHOW(nanoseconds(CLOCK_REALTIME) >= time.tv_sec * 1000000000 + time.tv_nsec);

    SHOW(alarm(100));
    SHOW(alarm(0));
    handle(SIGALRM, count, 0);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
    while (alarms < 3)
        pause();
    struct itimerval old;
    setitimer(ITIMER_REAL, &(struct itimerval){}, &old);
    SHOW(old.it_interval.tv_usec);

    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1, .sigev_value.sival_int = 7};
    mask(SIG_BLOCK, SIGUSR1);
    SHOW(timer_create(CLOCK_MONOTONIC, &event, &timer));
    SHOW(timer_settime(timer, 0, &(struct itimerspec){{0, 1000000}, {0, 1000000}}, NULL));
    usleep(20000);
    siginfo_t info;
    sigset_t set = only(SIGUSR1);
    SHOW(sigwaitinfo(&set, &info));
    SHOW(info.si_code);
    SHOW(info.si_value.sival_int);
    SHOW(timer_getoverrun(timer) >= 18);
    SHOW(timer_delete(timer));
    SHOW(timer_delete(timer));

    sem_init(&fired, 0, 0);
    event = (struct sigevent){.sigev_notify = SIGEV_THREAD, .sigev_notify_function = on_own_thread, .sigev_value.sival_int = 8};
    timer_create(CLOCK_REALTIME, &event, &timer);
    timer_settime(timer, TIMER_ABSTIME, &(struct itimerspec){.it_value = from_now(CLOCK_REALTIME, 500)}, NULL);
    while (sem_wait(&fired) != 0) {
    }
}
