namespace Cohsim.Experiments.Runs;

/// <summary>Locks between processes, and between threads, which the host gives up however their holder ends.</summary>
internal static class FileLock
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    /// <summary>EWOULDBLOCK on Linux and on macOS, and Windows's sharing violation.</summary>
    private static readonly int Held =
        OperatingSystem.IsWindows() ? unchecked((int)0x80070020) : OperatingSystem.IsLinux() ? 11 : 35;

    /// <returns>Null if another has the lock.</returns>
    public static IDisposable? TryTake(string path)
    {
        try
        {
            return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException problem) when (problem.HResult == Held)
        {
            return null;
        }
    }

    /// <returns>Null if cancelled first.</returns>
    public static IDisposable? Take(string path, CancellationToken cancellation)
    {
        do
        {
            if (TryTake(path) is { } taken) return taken;
        }
        while (!cancellation.WaitHandle.WaitOne(Pause));

        return null;
    }
}
