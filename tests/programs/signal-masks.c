/* Actions, masks, pending and queued signals, all in one thread. */
#include "show.h"

static int blocked(int signal)
{
    sigset_t now;
    sigprocmask(SIG_BLOCK, NULL, &now);
    return sigismember(&now, signal);
}

static int pending(int signal)
{
    sigset_t now;
    sigpending(&now);
    return sigismember(&now, signal);
}

static void report(int signal, siginfo_t *info, void *context)
{
    printf("signal %d, code %d, ours %d, value %d, blocked %d\n", signal, info->si_code, info->si_pid == getpid(),
           info->si_code == SI_QUEUE ? info->si_value.sival_int : 0, blocked(signal));
}

int main(void)
{
    struct sigaction action = {.sa_handler = SIG_IGN};
    SHOW(sigaction(SIGKILL, &action, NULL));
    SHOW(kill(getpid(), 0));
    SHOW(kill(getpid(), 99));
    SHOW(raise(SIGCHLD));

    handle(SIGUSR1, report, 0);
    raise(SIGUSR1);
    kill(getpid(), SIGUSR1);
    SHOW(blocked(SIGUSR1));
    handle(SIGUSR2, report, SA_NODEFER | SA_RESETHAND);
    raise(SIGUSR2);
    sigaction(SIGUSR2, NULL, &action);
    SHOW(action.sa_handler == SIG_DFL);

    mask(SIG_BLOCK, SIGUSR1);
    raise(SIGUSR1);
    raise(SIGUSR1);
    SHOW(pending(SIGUSR1));
    sigset_t set = only(SIGHUP);
    SHOW(sigsuspend(&set));
    SHOW(pending(SIGUSR1) * 100 + blocked(SIGUSR1) * 10 + blocked(SIGHUP));

    raise(SIGUSR1);
    signal(SIGUSR1, SIG_IGN);
    SHOW(pending(SIGUSR1));

    handle(SIGRTMIN, report, 0);
    mask(SIG_BLOCK, SIGRTMIN);
    for (int value = 1; value <= 3; value++)
        sigqueue(getpid(), SIGRTMIN, (union sigval){.sival_int = value});
    siginfo_t info;
    set = only(SIGRTMIN);
    SHOW(sigwaitinfo(&set, &info));
    SHOW(info.si_value.sival_int);
    mask(SIG_UNBLOCK, SIGRTMIN);
    SHOW(sigtimedwait(&set, &info, &(struct timespec){0, 100000}));
}
