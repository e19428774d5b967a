using System.Runtime.InteropServices;

namespace Cohsim.Machines;

/// <summary>Paths on the command line: what they lead to, and why they fail.</summary>
internal static class HostPath
{
    private const int MostLinks = 40;

    /// <summary>
    /// The absolute path with every symbolic link followed; the file need not exist. The links that stand for open
    /// descriptors, such as <c>/proc/1/fd/2</c>, are kept, since what they hold need not be a path.
    /// </summary>
    public static string Resolve(string path)
    {
        int links = 0;
        return Follow(Path.Combine(Environment.CurrentDirectory, path));

        string Follow(string absolute)
        {
            string resolved = Path.GetPathRoot(absolute)!;
            foreach (string step in absolute[resolved.Length..].Split(['/', Path.DirectorySeparatorChar]))
            {
                string parent = resolved;
                resolved = Path.GetFullPath(Path.Join(parent, step));
                if (step is "" or "." or ".." || Descriptor(resolved) is not null) continue;
                if (new FileInfo(resolved).LinkTarget is not { } target) continue;
                if (++links > MostLinks) throw new IOException("its symbolic links form a loop");
                resolved = Follow(Path.Combine(parent, target));
            }

            return resolved;
        }
    }

    /// <summary>The descriptor of this process that a resolved path stands for, if it does.</summary>
    public static int? Descriptor(string resolved) =>
        Path.GetDirectoryName(resolved) is { } folder && (folder == "/dev/fd" || folder == $"/proc/{Environment.ProcessId}/fd")
            && int.TryParse(Path.GetFileName(resolved), out int descriptor)
            ? descriptor
            : null;

    /// <summary>Whether an exception is one of those by which a file operation refuses.</summary>
    public static bool IsFailure(Exception problem) =>
        problem is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException;

    /// <summary>The cause, without the absolute and temporary paths that the runtime's messages contain.</summary>
    public static string Reason(Exception problem) => problem switch
    {
        FileNotFoundException => "there is no such file",
        DirectoryNotFoundException => "its directory does not exist",
        UnauthorizedAccessException => "permission is denied",
        PathTooLongException => "the name is too long",
        ArgumentOutOfRangeException => "it would pass the limit on the size of files",
        ArgumentException => "that is not a file name",

        // On Unix this is errno.
        IOException { HResult: > 0 and < 256 } => Marshal.GetPInvokeErrorMessage(problem.HResult).ToLowerInvariant(),
        _ => problem.Message,
    };
}
