/* Placement, affinity, preemption and CPU time, on a machine of at least two cores. */
#include "../show.h"
#include <linux/membarrier.h>
#include <sys/time.h>

enum { MOST = 256 };

static pthread_barrier_t barrier;
static volatile int stop, seen_on;
static int arrived, cores;

static cpu_set_t just(int core)
{
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(core, &set);
    return set;
}

static void *stay(void *unused)
{
    long core = sched_getcpu();
    for (int i = 0; i < 5; i++) {
        usleep(10 + 7 * (cores - core));
        pthread_barrier_wait(&barrier);
        EXPECT(sched_getcpu(), core);
    }
    return (void *)core;
}

/* Only preemption lets more threads than cores arrive. */
static void *spin_until_all_arrive(void *count)
{
    __atomic_add_fetch(&arrived, 1, __ATOMIC_SEQ_CST);
    while (__atomic_load_n(&arrived, __ATOMIC_RELAXED) < (long)count) {
    }
    return (void *)(long)sched_getcpu();
}

static void *report_core(void *unused)
{
    while (!stop)
        seen_on = sched_getcpu();
    return NULL;
}

static void halt(int signal, siginfo_t *info, void *context)
{
    stop = 1;
}

int main(void)
{
    pthread_t threads[MOST];
    cpu_set_t all, one;
    sched_getaffinity(0, sizeof all, &all);
    cores = CPU_COUNT(&all);
    EXPECT(sysconf(_SC_NPROCESSORS_ONLN), cores);
    printf("%d cores\n", cores);

    pthread_barrier_init(&barrier, NULL, cores);
    for (int i = 1; i < cores; i++)
        threads[i] = start(stay, NULL);
    EXPECT(stay(NULL), 0);
    for (int i = 1; i < cores; i++)
        EXPECT(join(threads[i]), i);

    long crowd = 2 * cores + 1;
    for (int i = 0; i < crowd; i++)
        threads[i] = start(spin_until_all_arrive, (void *)crowd);
    for (int i = 0; i < crowd; i++)
        join(threads[i]);

    arrived = 0;
    one = just(cores - 1);
    EXPECT(sched_setaffinity(0, sizeof one, &one), 0);
    EXPECT(sched_getcpu(), cores - 1);
    for (int i = 0; i < 3; i++)
        threads[i] = start(spin_until_all_arrive, (void *)3);
    for (int i = 0; i < 3; i++)
        EXPECT(join(threads[i]), cores - 1);
    one = just(cores);
    EXPECT_ERROR(sched_setaffinity(0, sizeof one, &one), EINVAL);
    sched_setaffinity(0, sizeof all, &all);

    pthread_t mover = start(report_core, NULL);
    for (int core = 0; core < cores; core++) {
        one = just(core);
        EXPECT(pthread_setaffinity_np(mover, sizeof one, &one), 0);
        while (seen_on != core)
            usleep(5);
    }
    EXPECT(syscall(SYS_membarrier, MEMBARRIER_CMD_GLOBAL, 0, 0), 0);

    /* Only the mover uses CPU time now, so 300 microseconds of it take about as long. */
    handle(SIGPROF, halt, 0);
    long used = nanoseconds(CLOCK_PROCESS_CPUTIME_ID), own = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {0, 300}}, NULL);
    join(mover);
    EXPECT((nanoseconds(CLOCK_PROCESS_CPUTIME_ID) - used) / 100000, 3);
    EXPECT((nanoseconds(CLOCK_THREAD_CPUTIME_ID) - own) / 100000, 0);
}
