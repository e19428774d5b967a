namespace Cohsim.Guest.Linux.Reports;

/// <summary>System calls as the log shows them.</summary>
internal static class CallText
{
    /// <summary>The calls with no argument, with one, and so on. All others are shown with six.</summary>
    private static readonly string[] ByArity =
    [
        "getpid getppid gettid getuid geteuid getgid getegid sched_yield rt_sigreturn setsid sync munlockall",
        "close dup chdir fchdir fsync fdatasync umask exit exit_group set_tid_address brk uname sysinfo times mlockall "
            + "timer_delete timer_getoverrun sched_getscheduler sched_get_priority_min sched_get_priority_max getpgid getsid",
        "getcwd pipe2 fstat statfs fstatfs truncate ftruncate fchmod flock eventfd2 memfd_create munmap mlock munlock clone3 "
            + "set_robust_list nanosleep clock_gettime clock_getres gettimeofday getitimer timer_gettime kill tkill sigaltstack "
            + "rt_sigsuspend rt_sigpending getrlimit setrlimit getrusage getcpu getpriority sched_getparam sched_setparam",
        "read write readv writev lseek fcntl ioctl dup3 getdents64 mkdirat unlinkat symlinkat faccessat fchmodat mprotect "
            + "madvise msync mincore getrandom tgkill rt_sigqueueinfo setitimer timer_create sched_getaffinity sched_setaffinity "
            + "sched_setscheduler setpriority get_robust_list membarrier riscv_flush_icache execve socket",
        "openat newfstatat readlinkat pread64 pwrite64 faccessat2 utimensat fallocate sendfile fadvise64 rt_sigaction "
            + "rt_sigprocmask rt_sigtimedwait rt_tgsigqueueinfo clock_nanosleep timer_settime prlimit64 rseq wait4",
        "clone mremap prctl ppoll statx linkat renameat2 preadv pwritev futex_waitv",
    ];

    private static readonly Dictionary<string, int> Arity =
        ByArity.SelectMany((names, count) => names.Split(' ').Select(name => (name, count))).ToDictionary();

    public static string Call(string name, ulong[] arguments)
    {
        IEnumerable<ulong> used = arguments.Take(Arity.GetValueOrDefault(name, arguments.Length));
        return $"{name}({string.Join(", ", used.Select(word => Number((long)word)))})";
    }

    public static string Result(long result) => result is < 0 and > -4096 ? $"-{(Errno)(-result)}" : Number(result);

    // Small numbers are counts, ids and descriptors; large ones are addresses and flags.
    private static string Number(long value) => value is > -4096 and < 0x1_0000 ? $"{value}" : $"0x{value:x}";
}
