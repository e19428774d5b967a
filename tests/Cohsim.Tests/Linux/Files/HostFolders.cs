using Cohsim.Guest;

namespace Cohsim.Tests.Linux.Files;

/// <summary>A user's folders under the host's temporary directory: a project with its data, a sysroot, and a secret.</summary>
internal sealed class HostFolders : IDisposable
{
    public HostFolders()
    {
        Put("project/run/input", "input");
        Put("project/data/table", "table");
        Put("far/away", "away");
        Put("project/private/secret", "secret");
        Put("sysroot/lib/libc.so.6", "libc");
    }

    public string Root { get; } = Directory.CreateTempSubdirectory("cohsim-files-").FullName;

    public GuestProgram Program => FileRig.Program with
    {
        WorkingDirectory = this["project/run"],
        Directories = [this["project/data"], this["far"]],
        Sysroot = this["sysroot"],
    };

    public string this[string path] => Path.Join(Root, path);

    public void Put(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[path])!);
        File.WriteAllText(this[path], text);
    }

    public void Link(string path, string target) => File.CreateSymbolicLink(this[path], target);

    /// <summary>The names, modes and contents of all below a folder.</summary>
    public string[] Snapshot(string path) =>
    [
        .. new DirectoryInfo(this[path]).EnumerateFileSystemInfos("*", SearchOption.AllDirectories)
            .Select(entry =>
                $"{entry.FullName} {entry.UnixFileMode} {(entry is FileInfo ? File.ReadAllText(entry.FullName) : "")}")
            .Order(),
    ];

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
