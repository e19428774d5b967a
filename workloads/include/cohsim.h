/*
 * Tells Cohsim about a program, from C or C++: its region of interest, and what its memory is for.
 *
 *     cohsim_mark(COHSIM_PRIVATE, scratch, sizeof scratch);
 *     cohsim_roi_begin();
 *     ... the work to measure ...
 *     cohsim_roi_end();
 *
 * Any one thread may make a mark, and it applies to all. A mark is a prctl with an option that Linux and QEMU refuse,
 * so the same binary runs there; errno is untouched. On other architectures it compiles to nothing.
 */
#ifndef COHSIM_H
#define COHSIM_H

#include <stddef.h>

#if defined(__GNUC__)
#define COHSIM_INLINE __inline__
#else
#define COHSIM_INLINE inline
#endif

/* What a range of memory is for. Only the settings under "ideal." heed it, and it never changes what a load returns. */
enum cohsim_use {
    /* Ordinary data, as all is until marked, but for stacks and read-only pages. */
    COHSIM_SHARED = 3,
    /* Data that one thread uses, or that each would have its own copy of if the threads were processes. */
    COHSIM_PRIVATE = 4,
    /* Locks, barriers and flags. */
    COHSIM_SYNCHRONIZATION = 5
};

static COHSIM_INLINE void cohsim_request(long request, const volatile void *start, size_t bytes)
{
#if defined(__riscv) && defined(__linux__)
    register long option __asm__("a0") = 0x436F6873; /* "Cohs" */
    register long first __asm__("a1") = request;
    register long second __asm__("a2") = (long)start;
    register long third __asm__("a3") = (long)bytes;
    register long number __asm__("a7") = 167; /* prctl */
    __asm__ __volatile__("ecall" : "+r"(option) : "r"(first), "r"(second), "r"(third), "r"(number) : "memory");
#else
    (void)request, (void)start, (void)bytes;
#endif
}

static COHSIM_INLINE void cohsim_roi_begin(void)
{
    cohsim_request(1, NULL, 0);
}

static COHSIM_INLINE void cohsim_roi_end(void)
{
    cohsim_request(2, NULL, 0);
}

/* A later mark replaces an earlier one for the same bytes, and unmapping removes it. */
static COHSIM_INLINE void cohsim_mark(enum cohsim_use use, const volatile void *start, size_t bytes)
{
    cohsim_request(use, start, bytes);
}

#endif
