/* Anonymous memory: placement, splitting, growing, moving and discarding. */
#include "show.h"
#include <sys/mman.h>

enum { PAGE = 4096, RW = PROT_READ | PROT_WRITE, ANONYMOUS = MAP_PRIVATE | MAP_ANONYMOUS };

int main(void)
{
    SHOW(mmap(NULL, 0, RW, ANONYMOUS, -1, 0));
    SHOW(mmap(NULL, PAGE, RW, MAP_ANONYMOUS, -1, 0));
    SHOW(mmap(NULL, PAGE, RW, MAP_PRIVATE, 99, 0));
    SHOW(mmap(NULL, 1UL << 60, RW, ANONYMOUS, -1, 0));

    char *area = mmap(NULL, 8 * PAGE, RW, ANONYMOUS, -1, 0);
    for (int i = 0; i < 8; i++)
        area[i * PAGE] = 10 + i;
    SHOW(munmap(area + 1, PAGE));
    SHOW(mmap(area + PAGE, PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0) == area + PAGE);
    SHOW(munmap(area + 3 * PAGE, PAGE));
    SHOW(mprotect(area + 2 * PAGE, 3 * PAGE, RW));
    SHOW(msync(area + 3 * PAGE, PAGE, MS_SYNC));
    SHOW(mmap(area + 3 * PAGE, PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0) == area + 3 * PAGE);
    SHOW(madvise(area + 5 * PAGE, PAGE, MADV_DONTNEED));
    SHOW(mprotect(area + 6 * PAGE, PAGE, PROT_NONE));
    SHOW(write(1, area + 6 * PAGE, 1));
    SHOW(mprotect(area + 6 * PAGE, PAGE, RW));
    for (int i = 0; i < 8; i++)
        SHOW(area[i * PAGE]);

    SHOW(mremap(area, 2 * PAGE, 3 * PAGE, 0));
    char *moved = mremap(area, 2 * PAGE, 64 * PAGE, MREMAP_MAYMOVE);
    SHOW(moved != area);
    SHOW(moved[0] + moved[63 * PAGE]);
    SHOW(mremap(moved, 64 * PAGE, PAGE, 0) == moved);
    SHOW(mremap(moved, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, area + 7 * PAGE) == area + 7 * PAGE);
    SHOW(area[7 * PAGE]);

    char *sparse = mmap(NULL, 1UL << 30, RW, ANONYMOUS | MAP_NORESERVE, -1, 0);
    for (long i = 0; i < 8; i++)
        sparse[i << 27] = i;
    SHOW(sparse[7L << 27] + sparse[(1L << 30) - 1]);
    SHOW(munmap(sparse, 1UL << 30));

    char *shared = mmap(NULL, PAGE, RW, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    shared[0] = 5;
    madvise(shared, PAGE, MADV_DONTNEED);
    SHOW(shared[0]);

    char *heap = sbrk(3 * PAGE);
    heap[2 * PAGE] = 1;
    sbrk(-3 * PAGE);
    SHOW(sbrk(3 * PAGE) == heap);
    SHOW(heap[2 * PAGE]);

    long *growing = NULL, sum = 0;
    for (long size = 1; size <= 1 << 20; size *= 4) {
        growing = realloc(growing, size * sizeof *growing);
        growing[size - 1] = size;
    }
    for (long size = 1; size <= 1 << 20; size *= 4)
        sum += growing[size - 1];
    SHOW(sum);
}
