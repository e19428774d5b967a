/* Private and shared mappings of a file, and how they meet read and write. */
#include "show.h"
#include <fcntl.h>
#include <setjmp.h>
#include <sys/mman.h>

enum { PAGE = 4096, RW = PROT_READ | PROT_WRITE };

static sigjmp_buf escape;

static void on_fault(int signal, siginfo_t *info, void *context)
{
    siglongjmp(escape, signal);
}

static int byte_at(int file, long offset)
{
    char byte = 0;
    pread(file, &byte, 1, offset);
    return byte;
}

int main(void)
{
    static char text[PAGE + 100];
    memset(text, 1, sizeof text);
    int file = open("data", O_RDWR | O_CREAT, 0600), reader = open("data", O_RDONLY);
    write(file, text, sizeof text);
    SHOW(mmap(NULL, PAGE, RW, MAP_SHARED, reader, 0));

    volatile char *copy = mmap(NULL, 3 * PAGE, RW, MAP_PRIVATE, reader, 0);
    copy[0] = 2;
    SHOW(copy[PAGE + 99] * 10 + copy[PAGE + 100]);
    SHOW(byte_at(file, 0));
    handle(SIGBUS, on_fault, 0);
    int signal = sigsetjmp(escape, 1);
    if (signal == 0)
        SHOW(copy[2 * PAGE]);
    SHOW(signal);

    char *shared = mmap(NULL, 2 * PAGE, RW, MAP_SHARED, file, 0);
    shared[1] = 3;
    SHOW(msync(shared, PAGE, MS_SYNC));
    SHOW(byte_at(reader, 1));
    shared[2] = 4;
    SHOW(byte_at(reader, 2));
    pwrite(file, "\5", 1, 3);
    SHOW(shared[3]);

    close(file);
    shared[PAGE + 5] = 6;
    SHOW(munmap(shared, 2 * PAGE));
    SHOW(byte_at(reader, PAGE + 5));
    SHOW(byte_at(reader, 3));
    SHOW(lseek(reader, 0, SEEK_END));

    char *second = mmap(NULL, PAGE, PROT_READ, MAP_SHARED, reader, PAGE);
    SHOW(second[5]);
    SHOW(mprotect(second, PAGE, RW));

    /* A file is the same file under a new name, and under two. */
    char *third = mmap(NULL, PAGE, RW, MAP_SHARED, open("data", O_RDWR), 0);
    SHOW(rename("data", "moved"));
    third[7] = 8;
    SHOW(byte_at(open("moved", O_RDONLY), 7));
    SHOW(link("moved", "linked"));
    third[8] = 9;
    SHOW(byte_at(open("linked", O_RDONLY), 8));
}
