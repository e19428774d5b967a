namespace Cohsim.Guest.Linux;

/// <summary>
/// Linux's error numbers. A handler fails with <c>return -Errno.ENOENT</c>, or an <see cref="ErrnoException"/>.
/// </summary>
internal enum Errno
{
    None = 0,
    EPERM = 1,
    ENOENT = 2,
    ESRCH = 3,
    EINTR = 4,
    EIO = 5,
    ENXIO = 6,
    E2BIG = 7,
    ENOEXEC = 8,
    EBADF = 9,
    ECHILD = 10,
    EAGAIN = 11,
    ENOMEM = 12,
    EACCES = 13,
    EFAULT = 14,
    ENOTBLK = 15,
    EBUSY = 16,
    EEXIST = 17,
    EXDEV = 18,
    ENODEV = 19,
    ENOTDIR = 20,
    EISDIR = 21,
    EINVAL = 22,
    ENFILE = 23,
    EMFILE = 24,
    ENOTTY = 25,
    ETXTBSY = 26,
    EFBIG = 27,
    ENOSPC = 28,
    ESPIPE = 29,
    EROFS = 30,
    EMLINK = 31,
    EPIPE = 32,
    EDOM = 33,
    ERANGE = 34,
    EDEADLK = 35,
    ENAMETOOLONG = 36,
    ENOLCK = 37,
    ENOSYS = 38,
    ENOTEMPTY = 39,
    ELOOP = 40,
    ENODATA = 61,
    EOVERFLOW = 75,
    ENOTSOCK = 88,
    EOPNOTSUPP = 95,
    EAFNOSUPPORT = 97,
    ETIMEDOUT = 110,
    EDQUOT = 122,
    EOWNERDEAD = 130,

    /// <summary>Never seen by the guest: after the signal's handler the call starts again if SA_RESTART, else is EINTR.</summary>
    ERESTARTSYS = 512,

    /// <summary>Never seen by the guest: the call starts again after the signal's handler.</summary>
    ERESTARTNOINTR = 513,

    /// <summary>Never seen by the guest: EINTR if a signal's handler runs, else the call starts again.</summary>
    ERESTARTNOHAND = 514,

    /// <summary>Never seen by the guest: the call has no result, because it replaced the registers or ended the thread.</summary>
    ENORESULT = 600,
}

internal static class ErrnoResults
{
    extension(Errno)
    {
        /// <summary>The result of a call that fails so.</summary>
        public static long operator -(Errno error) => -(long)error;
    }
}

/// <summary>Ends a system call with an error, from any depth. Too slow for errors that programs meet in a loop.</summary>
internal sealed class ErrnoException(Errno error) : Exception(error.ToString())
{
    public Errno Error { get; } = error;
}
