using System.Formats.Tar;
using System.Runtime.InteropServices;
using System.Text;

namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// What we need of the host's file system that <see cref="File"/> does not offer in one call. None of it follows
/// links.
/// </summary>
internal static class HostDisk
{
    private const int OwnerRights = Rights.Read | Rights.Write | Rights.Execute;

    /// <returns>Null if there is no such file.</returns>
    public static NodeKind? KindOf(FileInfo file)
    {
        if ((int)file.Attributes == -1) return null;
        if (IsLink(file)) return NodeKind.Link;
        if (file.Attributes.HasFlag(FileAttributes.Directory)) return NodeKind.Directory;
        return file.Length > 0 || OperatingSystem.IsWindows() ? NodeKind.File : KindOfEmpty(file.FullName);
    }

    public static bool IsLink(FileInfo file) =>
        (int)file.Attributes != -1 && file.Attributes.HasFlag(FileAttributes.ReparsePoint) && file.LinkTarget is not null;

    /// <summary>The owner's rights, and for everyone else the same but writing, so that the host's umask does not show.</summary>
    public static int PermissionsOf(FileInfo file)
    {
        int owner = !OperatingSystem.IsWindows() ? (int)file.UnixFileMode & OwnerRights
            : file.Attributes.HasFlag(FileAttributes.Directory) ? OwnerRights
            : file.IsReadOnly ? Rights.Read : Rights.Read | Rights.Write;
        int others = owner & ~Rights.Write;
        return owner | (others >> 3) | (others >> 6);
    }

    /// <summary>The guest may not leave set-user-id files on the host.</summary>
    public static UnixFileMode ModeFor(int permissions) => (UnixFileMode)(permissions & (Rights.All | Rights.Sticky));

    /// <summary>Whether the host takes a guest's name for one ordinary entry of a directory.</summary>
    public static bool CanName(string name)
    {
        if (!GuestPath.IsText(name)) return false;
        if (!OperatingSystem.IsWindows()) return true;
        string stem = name.Split('.')[0].TrimEnd().ToUpperInvariant();
        bool isDevice = stem is "CON" or "PRN" or "AUX" or "NUL" or "CONIN$" or "CONOUT$"
            or ['C', 'O', 'M', >= '0' and <= '9'] or ['L', 'P', 'T', >= '0' and <= '9'];
        bool isShortAlias = stem is [.., '~', >= '0' and <= '9'];
        return !isDevice && !isShortAlias && name[^1] is not ('.' or ' ') && name.IndexOfAny(Path.GetInvalidFileNameChars()) < 0;
    }

    /// <summary>On Unix <see cref="File.Move(string, string, bool)"/> falls back on copying, which follows links.</summary>
    public static void Rename(string from, string to)
    {
        if (!OperatingSystem.IsWindows())
        {
            Check(PosixRename(Terminated(from), Terminated(to)) == 0);
        }
        else if (Directory.Exists(from))
        {
            if (Directory.Exists(to)) Directory.Delete(to);
            Directory.Move(from, to);
        }
        else
        {
            File.Move(from, to, overwrite: true);
        }
    }

    /// <summary>Both paths are absolute, so <c>linkat</c> ignores its directories.</summary>
    public static void Link(string from, string to) =>
        Check(OperatingSystem.IsWindows() ? WindowsLink(to, from, 0) : PosixLink(0, Terminated(from), 0, Terminated(to), 0) == 0);

    /// <summary>
    /// FIFOs and devices look like empty files to <see cref="FileInfo"/>, and opening one may block for ever. The tar
    /// writer is the one public API that tells them apart without opening them.
    /// </summary>
    private static NodeKind KindOfEmpty(string path)
    {
        using var archive = new MemoryStream();
        try
        {
            using var writer = new TarWriter(archive, leaveOpen: true);
            writer.WriteEntry(path, "entry");
        }
        catch (UnauthorizedAccessException)
        {
            return NodeKind.File;   // it opens only regular files
        }
        catch (IOException error)
        {
            return error.HResult > 0 ? NodeKind.File : NodeKind.Socket;   // an errno of opening, or a type that tar lacks
        }

        archive.Position = 0;
        using var reader = new TarReader(archive);
        return reader.GetNextEntry()?.EntryType switch
        {
            TarEntryType.Fifo => NodeKind.Pipe,
            TarEntryType.CharacterDevice => NodeKind.CharacterDevice,
            TarEntryType.BlockDevice => NodeKind.BlockDevice,
            _ => NodeKind.File,
        };
    }

    private static byte[] Terminated(string path) => Encoding.UTF8.GetBytes(path + '\0');

    private static void Check(bool succeeded)
    {
        if (!succeeded) throw new ErrnoException(HostErrors.FromCode(Marshal.GetLastPInvokeError()));
    }

    [DllImport("libc", EntryPoint = "rename", SetLastError = true)]
    private static extern int PosixRename(byte[] from, byte[] to);

    [DllImport("libc", EntryPoint = "linkat", SetLastError = true)]
    private static extern int PosixLink(int fromDirectory, byte[] from, int toDirectory, byte[] to, int flags);

    [DllImport("kernel32", EntryPoint = "CreateHardLinkW", CharSet = CharSet.Unicode, SetLastError = true)]
    private static extern bool WindowsLink(string to, string from, nint security);
}
