/* Faults reach their handlers with the right address and registers, and a handler may mend or leave. */
#include "show.h"
#include <setjmp.h>
#include <sys/mman.h>

static char *page, alternate[1 << 16];
static sigjmp_buf escape;

static void mend(int signal, siginfo_t *info, void *context)
{
    printf("signal %d, code %d, offset %ld\n", signal, info->si_code, (char *)info->si_addr - page);
    mprotect(page, 4096, PROT_READ | PROT_WRITE);
}

static void skip(int signal, siginfo_t *info, void *context)
{
    mcontext_t *saved = &((ucontext_t *)context)->uc_mcontext;
    printf("signal %d, at the pc %d\n", signal, (unsigned long)info->si_addr == saved->__gregs[REG_PC]);
    saved->__gregs[REG_PC] += 4;
    saved->__gregs[REG_A0] += 1;
    __asm__ volatile("fmv.d.x ft0, zero; fsrmi 1" ::: "ft0");
}

static void leave(int signal, siginfo_t *info, void *context)
{
    stack_t stack;
    sigaltstack(NULL, &stack);
    char *here = (char *)&stack;
    printf("signal %d, on the other stack %d, flags %d\n", signal, here > alternate && here < alternate + sizeof alternate,
           stack.ss_flags);
    siglongjmp(escape, 1);
}

static long descend(long depth)
{
    volatile char frame[2000];
    frame[0] = depth;
    return depth < 0 ? 0 : descend(depth + 1) + frame[0];
}

static void *overflow(void *unused)
{
    SHOW(sigaltstack(&(stack_t){.ss_sp = alternate, .ss_size = 100}, NULL));
    SHOW(sigaltstack(&(stack_t){.ss_sp = alternate, .ss_size = sizeof alternate}, NULL));
    if (sigsetjmp(escape, 1) == 0)
        descend(0);
    return NULL;
}

int main(void)
{
    page = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    handle(SIGSEGV, mend, 0);
    ((volatile char *)page)[123] = 9;
    mprotect(page, 4096, PROT_NONE);
    SHOW(((volatile char *)page)[123]);

    handle(SIGILL, skip, 0);
    handle(SIGTRAP, skip, 0);
    long skipped, kept, rounding;
    __asm__ volatile(".option push; .option norvc\n"
                     "li a0, 0; li t0, 77; fmv.d.x ft0, t0; unimp; ebreak; mv %0, a0; fmv.x.d %1, ft0; frrm %2\n"
                     ".option pop"
                     : "=r"(skipped), "=r"(kept), "=r"(rounding) : : "a0", "t0", "ft0", "memory");
    printf("skipped %ld, ft0 %ld, rounding mode %ld\n", skipped, kept, rounding);

    handle(SIGSEGV, leave, SA_ONSTACK);
    if (sigsetjmp(escape, 1) == 0)
        ((void (*)(void))page)();

    pthread_attr_t small;
    pthread_t thread;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 1 << 17);
    pthread_create(&thread, &small, overflow, NULL);
    return join(thread);
}
