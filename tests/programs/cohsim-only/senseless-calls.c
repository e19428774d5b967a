/* Makes calls with random edge values. Whatever they return, the simulator must go on. */
#include "../show.h"
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/time.h>

enum { PAGE = 4096, PAGES = 8, ROUNDS = 2000 };

static long *const arena = (long *)0x40000000;

static const int range_calls[] = {SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_msync, SYS_mincore, SYS_mlock};
static const int other_calls[] = {
    SYS_futex, SYS_futex, SYS_futex, SYS_futex_waitv, SYS_nanosleep, SYS_clock_nanosleep, SYS_clock_gettime, SYS_clock_getres,
    SYS_gettimeofday, SYS_times, SYS_getrusage, SYS_getitimer, SYS_timer_create, SYS_timer_gettime, SYS_timer_getoverrun,
    SYS_timer_settime, SYS_timer_delete, SYS_sigaltstack, SYS_rt_sigpending, SYS_rt_sigtimedwait, SYS_rt_sigqueueinfo,
    SYS_rt_tgsigqueueinfo, SYS_tkill, SYS_tgkill, SYS_sched_setaffinity, SYS_sched_getaffinity, SYS_sched_setscheduler,
    SYS_sched_getparam, SYS_sched_rr_get_interval, SYS_getcpu, SYS_get_robust_list, SYS_getrlimit, SYS_prctl, SYS_uname,
    SYS_sysinfo, SYS_membarrier, SYS_getresuid, SYS_setresuid, SYS_riscv_flush_icache, SYS_getpriority,
};

#define PICK(array) array[random() % (sizeof array / sizeof *array)]

static long inside(void)
{
    return (long)arena + random() % PAGES * PAGE;
}

static long edge(void)
{
    long edges[] = {0, 0, 8, -1, -PAGE, 1L << 63, ~(1L << 63), 1L << 31, random() % 16, random() % 16, random() % 4, inside(),
                    inside(), inside() + 4 * (random() % 8), inside() + PAGE - 4};
    return PICK(edges);
}

static void interrupt(int signal, siginfo_t *info, void *context)
{
}

int main(void)
{
    unsigned seed;
    getrandom(&seed, sizeof seed, 0);
    srandom(seed);

    /* A periodic signal ends every sleep, and the random timers' signals do nothing. */
    for (int other = 1; other < 32; other++)
        signal(other, SIG_IGN);
    handle(SIGIO, interrupt, 0);
    timer_t timer;
    for (int i = 0; i < 20; i++)
        timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGIO}, &timer);
    timer_settime(timer, 0, &(struct itimerspec){{0, 100000}, {0, 100000}}, NULL);

    for (int round = 0; round < ROUNDS; round++) {
        mmap(arena, PAGES * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
        for (int i = 0; i < 6; i++)
            ((long *)inside())[random() % 4] = edge();
        long call = PICK(other_calls), first = edge(), second = edge();

        /* FUTEX_WAIT_REQUEUE_PI would restart after the signal, and so wait for ever. */
        if (call != SYS_futex || (second & 127) != 11)
            syscall(call, first, second, edge(), edge(), edge(), edge());

        /* Ranges start above the program, and are short or else impossible. */
        long lengths[] = {0, 1, PAGE, 3 * PAGE, -1, -PAGE, 1L << 63}, starts[] = {inside(), inside(), inside() + 1, -PAGE};
        call = PICK(range_calls);
        syscall(call, PICK(starts), PICK(lengths), call == SYS_mremap ? PICK(lengths) : edge(), random() % 64, PICK(starts), edge());
    }
    puts("survived");
}
