/* Prints what it sees of the machine, leaves a timer running, and exits while its other threads are busy. */
#define _GNU_SOURCE
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static volatile long words[1 << 16];
static long counter;

static void *keep_busy(void *kind)
{
    for (long i = 0;; i++) {
        if ((long)kind % 3 == 0)
            words[i * 8 % (1 << 16)] = i;
        else if ((long)kind % 3 == 1)
            __sync_val_compare_and_swap(&counter, i, i + 1);
        else
            while (!words[1]) {}
    }
    return NULL;
}

int main(void)
{
    cpu_set_t set;
    char line[256], online[32];
    int listed = 0;
    sched_getaffinity(0, sizeof set, &set);
    for (FILE *info = fopen("/proc/cpuinfo", "r"); fgets(line, sizeof line, info);)
        listed += strncmp(line, "processor", 9) == 0;
    fscanf(fopen("/sys/devices/system/cpu/online", "r"), "%31s", online);
    printf("pid %d on %d of %d, %d listed, %s online\n", getpid(), sched_getcpu(), CPU_COUNT(&set), listed, online);

    alarm(1);
    for (long kind = 1; kind < CPU_COUNT(&set); kind++)
        pthread_create(&(pthread_t){0}, NULL, keep_busy, (void *)kind);
    usleep(10);
}
