/* Code written at run time, changed, and run by another thread. */
#include "show.h"
#include <sys/mman.h>

static unsigned *code;

static void *call(void *unused)
{
    return (void *)((long (*)(void))code)();
}

int main(void)
{
    code = mmap(NULL, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (unsigned value = 1; value <= 3; value++) {
        code[0] = value << 20 | 0x513; /* li a0, value */
        code[1] = 0x8067;              /* ret */
        __builtin___clear_cache((char *)code, (char *)(code + 2));
        SHOW(call(NULL));
        SHOW(join(start(call, NULL)));
    }
}
