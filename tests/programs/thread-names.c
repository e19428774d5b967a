/* One thread names another, which the C library does through /proc. */
#include "show.h"

static pthread_barrier_t named;
static pid_t worker;

static void print_name(pthread_t thread)
{
    char name[16] = "";
    SHOW(pthread_getname_np(thread, name, sizeof name));
    puts(name);
}

static void *work(void *unused)
{
    worker = gettid();
    pthread_barrier_wait(&named);
    pthread_barrier_wait(&named);
    print_name(pthread_self());
    return NULL;
}

static FILE *open_entry(const char *entry, const char *mode)
{
    char path[64];
    sprintf(path, "/proc/self/task/%d/%s", worker, entry);
    return fopen(path, mode);
}

int main(void)
{
    pthread_barrier_init(&named, NULL, 2);
    pthread_setname_np(pthread_self(), "first");
    pthread_t thread = start(work, NULL);
    pthread_barrier_wait(&named);
    print_name(thread);
    SHOW(pthread_setname_np(thread, "caf\xc3\xa9"));
    print_name(thread);

    int id = 0;
    char text[64] = "";
    SHOW(fscanf(open_entry("stat", "r"), "%d %63s", &id, text));
    SHOW(id == worker);
    puts(text);
    puts(fgets(text, sizeof text, open_entry("status", "r")));

    FILE *name = open_entry("comm", "w");
    fputs("longer than fifteen bytes", name);
    SHOW(fclose(name));
    pthread_barrier_wait(&named);
    join(thread);
    print_name(pthread_self());
}
