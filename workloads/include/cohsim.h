/*
 * Marks a program's region of interest for Cohsim, from C or C++.
 *
 *     cohsim_roi_begin();
 *     ... the work to measure ...
 *     cohsim_roi_end();
 *
 * Any one thread may make a mark, and it applies to the whole machine. A mark is a prctl with an option that Linux
 * and QEMU refuse, so the same binary runs there; errno is untouched. On other architectures it compiles to nothing.
 */
#ifndef COHSIM_H
#define COHSIM_H

#if defined(__GNUC__)
#define COHSIM_INLINE __inline__
#else
#define COHSIM_INLINE inline
#endif

static COHSIM_INLINE void cohsim_request(long request)
{
#if defined(__riscv) && defined(__linux__)
    register long option __asm__("a0") = 0x436F6873; /* "Cohs" */
    register long argument __asm__("a1") = request;
    register long number __asm__("a7") = 167; /* prctl */
    __asm__ __volatile__("ecall" : "+r"(option) : "r"(argument), "r"(number) : "memory");
#else
    (void)request;
#endif
}

static COHSIM_INLINE void cohsim_roi_begin(void)
{
    cohsim_request(1);
}

static COHSIM_INLINE void cohsim_roi_end(void)
{
    cohsim_request(2);
}

#endif
