/* The files of /dev and /proc that mean the same on every machine. */
#include "show.h"
#include <pthread.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <sys/sysmacros.h>

int main(void)
{
    const char *devices[] = {"/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom"};
    char text[64];
    for (int i = 0; i < 5; i++) {
        struct stat status;
        int fd = open(devices[i], O_RDWR | O_TRUNC);
        long words[2] = {0, 1};
        fstat(fd, &status);
        printf("%s: %o, device %u:%u\n", devices[i], status.st_mode, major(status.st_rdev), minor(status.st_rdev));
        SHOW(read(fd, words, sizeof words));
        SHOW(words[0] == words[1]);
        SHOW(write(fd, "abc", 3));
        SHOW(isatty(fd));
        close(fd);
    }

    int zero = open("/dev/zero", O_RDONLY);
    char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE, zero, 0);
    SHOW(++page[100]);
    snprintf(text, sizeof text, "/proc/self/fd/%d", zero);
    SHOW(readlink(text, page, 100));
    puts(page);

    int ends[2];
    SHOW(pipe(ends));
    SHOW(mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, ends[0], 0));
    snprintf(text, sizeof text, "/dev/fd/%d", ends[1]);
    SHOW(write(open(text, O_WRONLY), "by name", 8));
    SHOW(read(ends[0], text, sizeof text));
    puts(text);

    SHOW(read(open("/proc/self/exe", O_RDONLY), text, 4) == 4 && !memcmp(text, "\177ELF", 4));

    /* glibc finds the first thread's stack in /proc/self/maps. */
    pthread_attr_t attributes;
    void *stack;
    size_t size;
    SHOW(pthread_getattr_np(pthread_self(), &attributes) ?: pthread_attr_getstack(&attributes, &stack, &size));
    SHOW((char *)stack < text && text < (char *)stack + size);

    snprintf(text, sizeof text, "/files-devices-%d", getpid());
    sem_t *semaphore = sem_open(text, O_CREAT | O_EXCL, 0600, 1);
    SHOW(sem_open(text, 0) == semaphore);
    SHOW(sem_trywait(semaphore));
    SHOW(sem_trywait(semaphore));
    SHOW(sem_unlink(text));

    struct statvfs volume;
    SHOW(statvfs(".", &volume) ?: volume.f_bavail > 0 && volume.f_namemax == 255);
}
