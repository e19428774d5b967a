/* What a program learns of itself and of the system, as far as every Linux agrees. */
#include "show.h"
#include "../../workloads/include/cohsim.h"
#include <sys/auxv.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <sys/wait.h>

extern char _start[];

int main(int count, char **arguments)
{
    SHOW(count == 1 && arguments[1] == NULL);
    SHOW(getauxval(AT_PAGESZ));
    SHOW(getauxval(AT_HWCAP));
    SHOW(getauxval(AT_ENTRY) == (unsigned long)_start);
    SHOW(getuid() == geteuid() && gettid() == getpid());

    struct utsname names;
    uname(&names);
    printf("%s on %s\n", names.sysname, names.machine);

    unsigned long random[2] = {0, 0};
    SHOW(getrandom(random, sizeof random, 0));
    SHOW(random[0] != random[1]);

    cpu_set_t allowed;
    SHOW(sched_getaffinity(0, sizeof allowed, &allowed));
    SHOW(CPU_ISSET(sched_getcpu(), &allowed));
    CPU_ZERO(&allowed);
    SHOW(sched_setaffinity(0, sizeof allowed, &allowed));
    SHOW(sched_get_priority_max(SCHED_FIFO));

    struct rlimit limit = {64, 128};
    SHOW(setrlimit(RLIMIT_NOFILE, &limit));
    SHOW(sysconf(_SC_OPEN_MAX));
    SHOW(setrlimit(RLIMIT_NOFILE, &(struct rlimit){2, 1}));
    SHOW(wait(NULL));

    pthread_attr_t attributes;
    char *stack;
    size_t size;
    SHOW(pthread_getattr_np(pthread_self(), &attributes));
    pthread_attr_getstack(&attributes, (void **)&stack, &size);
    SHOW(stack < (char *)&size && (char *)&size < stack + size);

    errno = EDOM;
    cohsim_roi_begin();
    cohsim_roi_end();
    SHOW(errno == EDOM);
}
