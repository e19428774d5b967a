/* What depends on the kernel's own layout and limits. It leaves a shared mapping of "left-behind" open at exit. */
#include "../show.h"
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum { PAGE = 4096, RW = PROT_READ | PROT_WRITE, ANONYMOUS = MAP_PRIVATE | MAP_ANONYMOUS };

int main(void)
{
    char *vast = mmap(NULL, 1UL << 45, RW, ANONYMOUS | MAP_NORESERVE, -1, 0);
    vast[0] = vast[2 * PAGE] = vast[(1UL << 45) - 1] = 1;
    unsigned char resident[3];
    EXPECT(mincore(vast, 3 * PAGE, resident), 0);
    EXPECT(resident[0] * 100 + resident[1] * 10 + resident[2], 101);
    EXPECT(mlock(vast, 3 * PAGE), 0);
    mincore(vast, 3 * PAGE, resident);
    EXPECT(resident[1], 1);
    EXPECT_ERROR(mmap(vast, PAGE, RW, ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0), EEXIST);
    EXPECT(munmap(vast, 1UL << 45), 0);
    EXPECT(mmap(vast, PAGE, RW, ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0), vast);
    EXPECT(vast[0], 0);
    EXPECT(mremap(vast, PAGE, 2 * PAGE, 0), vast);
    EXPECT_ERROR(mmap(NULL, PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0), EPERM);

    EXPECT(setrlimit(RLIMIT_STACK, &(struct rlimit){64 << 20, RLIM_INFINITY}), 0);
    volatile char *deep = (char *)__builtin_frame_address(0) - (60 << 20);
    *deep = 1;

    int file = open("left-behind", O_RDWR | O_CREAT, 0600);
    ftruncate(file, 4);
    memcpy(mmap(NULL, PAGE, RW, MAP_SHARED, file, 0), "kept", 4);

    EXPECT(setrlimit(RLIMIT_AS, &(struct rlimit){1 << 30, 1 << 30}), 0);
    EXPECT_ERROR(mmap(NULL, 1 << 30, RW, ANONYMOUS, -1, 0), ENOMEM);
}
