/* Reading, writing, seeking and sizing regular files. */
#include "show.h"
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/uio.h>

static void dump(int fd)
{
    char bytes[64];
    long count = pread(fd, bytes, sizeof bytes, 0);
    for (long i = 0; i < count; i++)
        putchar(bytes[i] ? bytes[i] : '.');
    printf(" @%ld\n", (long)lseek(fd, 0, SEEK_CUR));
}

static void positions(int fd)
{
    char a[4] = "", b[8] = "";
    struct iovec out[] = {{"ab", 2}, {NULL, 0}, {"cde", 3}}, in[] = {{a, 3}, {b, 7}};
    int left;
    SHOW(write(fd, "hello", 5));
    SHOW(lseek(fd, 3, SEEK_END));
    SHOW(writev(fd, out, 3));
    SHOW(pwrite(fd, "J", 1, 0));
    SHOW(pwritev(fd, out, 3, 14));
    dump(fd);
    SHOW(preadv(fd, in, 2, 14));
    printf("%s %s\n", a, b);
    SHOW(ioctl(fd, FIONREAD, &left) ?: left);
    SHOW(readv(fd, in, 2));
    SHOW(read(fd, a, 1));
    SHOW(lseek(fd, -1, SEEK_SET));
    SHOW(lseek(fd, 0, 9));
    SHOW(lseek(fd, 100, SEEK_DATA));
    SHOW(pread(fd, a, 1, -1));
    SHOW(ftruncate(fd, 3));
    SHOW(ftruncate(fd, 6));
    SHOW(ftruncate(fd, -1));
    SHOW(posix_fallocate(fd, 4, 4));
    SHOW(posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL));
    SHOW(fsync(fd));
    dump(fd);
}

static void modes(int fd)
{
    char byte;
    int reader = OPEN(open("a", O_RDONLY)), appender = OPEN(open("a", O_WRONLY | O_APPEND)), twin = dup(reader);
    SHOW(write(reader, "x", 1));
    SHOW(ftruncate(reader, 0));
    SHOW(read(appender, &byte, 1));
    SHOW(write(appender, "end", 3));
    SHOW(read(twin, &byte, 1));
    dump(reader);
    OPEN(open("a", O_CREAT | O_EXCL | O_WRONLY, 0600));
    int copy = OPEN(open("b", O_CREAT | O_RDWR, 0400));
    off_t from = 1;
    SHOW(sendfile(copy, reader, &from, 2));
    SHOW(sendfile(copy, reader, NULL, 100));
    SHOW(copy_file_range(fd, &from, copy, NULL, 100, 0));
    SHOW(from);
    dump(copy);
    SHOW(unlink("b"));
    SHOW(write(copy, "unnamed", 7));
    dump(copy);
    close(OPEN(open("a", O_WRONLY | O_TRUNC)));
    dump(fd);
    SHOW(close(copy) ?: close(twin) ?: close(appender) ?: close(reader));
    SHOW(close(reader));
}

static void large(int fd)
{
    enum { BYTES = 150001 };
    static char out[BYTES], in[BYTES + 10];
    for (int i = 0; i < BYTES; i++)
        out[i] = (char)(i % 251);
    SHOW(pwrite(fd, out, BYTES, 7));
    SHOW(pread(fd, in, sizeof in, 7));
    SHOW(memcmp(in, out, BYTES) == 0);

    char *mapped = mmap(NULL, 8192, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 4096);
    SHOW(memcmp(mapped, out + 4096 - 7, 8192) == 0);
    strcpy(mapped, "mapped");
    SHOW(munmap(mapped, 8192));
    SHOW(pread(fd, in, 7, 4096));
    puts(in);

    SHOW(pwrite(fd, "far", 3, 5L << 30));
    SHOW(lseek(fd, 0, SEEK_END));
    SHOW(truncate("a", 0));
    char *volatile nowhere = (char *)8;
    SHOW(write(fd, nowhere, 1));
}

static void test(void)
{
    int fd = OPEN(open("a", O_CREAT | O_RDWR, 0666));
    positions(fd);
    modes(fd);
    large(fd);
    SHOW(close(fd) ?: unlink("a"));
}

int main(void)
{
    in_both_places(test);
    int memory = OPEN(memfd_create("test", MFD_CLOEXEC));
    positions(memory);
    FILE *unnamed = tmpfile();
    int number = 0;
    fprintf(unnamed, "%d\n", 42);
    rewind(unnamed);
    SHOW(fscanf(unnamed, "%d", &number) == 1 ? number : 0);
}
