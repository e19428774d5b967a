namespace Cohsim.Guest.Linux.Files;

/// <summary>Tells the user why a path was refused, unless it is one that the C library tries by routine.</summary>
internal sealed class Refusals(IHardware hardware)
{
    /// <summary>A program that tries a great many paths must not bury its own output.</summary>
    private const int MostNotices = 5;

    private static readonly string[] RoutinePrefixes =
    [
        "/etc/ld.so.", "/etc/localtime", "/etc/nsswitch.conf", "/lib/", "/lib64/", "/usr/lib/", "/usr/lib64/",
        "/usr/share/locale", "/usr/share/zoneinfo", "/var/run/nscd/",
    ];

    private readonly HashSet<string> _told = [];
    private string _lastLibrary = "";

    public void Outside(string path)
    {
        // The dynamic linker looks for a library in each directory of its search path, and then at the directory.
        string name = path[(path.LastIndexOf('/') + 1)..];
        if (name.EndsWith(".so", StringComparison.Ordinal) || name.Contains(".so.", StringComparison.Ordinal))
            _lastLibrary = path[..^name.Length];
        else if (!IsRoutine(path + "/"))
            Tell(path, "leads outside the directories that the program may use; to allow one, add --dir DIRECTORY");
    }

    public void PrivateTemporary(string path) =>
        Tell(path, "is not in the program's /tmp, which is private and starts empty; to share a directory, add --dir DIRECTORY");

    public void Special(string path) =>
        Tell(path, "is a FIFO, socket or device of the host, which the program may not open; use a file or standard input");

    private bool IsRoutine(string path) =>
        path == _lastLibrary || Array.Exists(RoutinePrefixes, prefix => path.StartsWith(prefix, StringComparison.Ordinal));

    private void Tell(string path, string reason)
    {
        if (_told.Count < MostNotices && _told.Add(path)) hardware.Notice($"'{GuestPath.Printable(path)}' {reason}");
    }
}
