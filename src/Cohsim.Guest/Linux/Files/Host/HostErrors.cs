namespace Cohsim.Guest.Linux.Files;

/// <summary>Turns the host's failures into the guest's error numbers.</summary>
internal static class HostErrors
{
    public static bool IsFailure(Exception error) => error is IOException or UnauthorizedAccessException;

    /// <summary>.NET reports a file that has grown too large as an argument out of range.</summary>
    public static bool IsStreamFailure(Exception error) =>
        IsFailure(error) || error is ObjectDisposedException or NotSupportedException or ArgumentOutOfRangeException;

    public static Errno ToErrno(Exception error) => error switch
    {
        FileNotFoundException or DirectoryNotFoundException => Errno.ENOENT,
        PathTooLongException => Errno.ENAMETOOLONG,
        UnauthorizedAccessException => Errno.EACCES,
        ArgumentOutOfRangeException => Errno.EFBIG,
        _ => FromCode(OperatingSystem.IsWindows() ? error.HResult & 0xFFFF : error.HResult),
    };

    /// <param name="code">The host's <c>errno</c>, or a Windows error code.</param>
    public static Errno FromCode(int code)
    {
        if (OperatingSystem.IsWindows())
        {
            return code switch
            {
                2 or 3 => Errno.ENOENT,
                4 => Errno.EMFILE,
                5 => Errno.EACCES,
                17 => Errno.EXDEV,
                19 => Errno.EROFS,
                32 or 33 => Errno.EBUSY,
                39 or 112 => Errno.ENOSPC,
                80 or 183 => Errno.EEXIST,
                145 => Errno.ENOTEMPTY,
                1314 => Errno.EPERM,
                _ => Errno.EIO,
            };
        }

        // Unix systems share the numbers up to ERANGE.
        int last = (int)(OperatingSystem.IsLinux() ? Errno.EDQUOT : Errno.ERANGE);
        return code > 0 && code <= last && Enum.IsDefined((Errno)code) ? (Errno)code : Errno.EIO;
    }
}
