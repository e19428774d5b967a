using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>
/// A place to write to, checked before the work begins. A regular file is replaced by renaming a finished one over it, so
/// a reader sees the old or the new and a failure loses neither. Pipes, devices and the standard streams are written in
/// place, and a symbolic link stays a link.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string _target;
    private readonly Stream? _inPlace;
    private readonly bool _ownsStream;

    private OutputFile(string name, string target, Stream? inPlace = null, bool ownsStream = false)
    {
        Name = name;
        _target = target;
        _inPlace = inPlace;
        _ownsStream = ownsStream;
    }

    /// <summary>The path as the user gave it.</summary>
    public string Name { get; }

    /// <param name="option">The option that named the path, for messages.</param>
    /// <param name="path">A path, or <c>-</c> for standard output.</param>
    /// <param name="output">Standard output.</param>
    /// <param name="error">Standard error.</param>
    /// <param name="inUse">Files that must not be overwritten, each with what it is.</param>
    /// <exception cref="InputException">The path cannot be written.</exception>
    public static OutputFile Prepare(
        string option, string path, Stream output, Stream error, IEnumerable<(string Path, string Role)> inUse)
    {
        try
        {
            if (path == "-") return new OutputFile(path, path, output);
            if (path == "") throw Refusal("the name is empty");
            string target = HostPath.Resolve(path);
            if (HostPath.Descriptor(target) is 1 or 2)
                return new OutputFile(path, target, HostPath.Descriptor(target) == 1 ? output : error);
            if (Directory.Exists(target) || Path.EndsInDirectorySeparator(path)) throw Refusal("that is a directory");
            if (HostPath.Descriptor(target) == 0) throw Refusal("that is standard input");
            if (OpenIfNotRegular(target) is { } special) return new OutputFile(path, target, special, ownsStream: true);
            foreach (var (used, role) in inUse)
            {
                if (HostPath.Resolve(used) == target) throw Refusal($"that would overwrite the {role}");
            }

            // The trial file goes at once, since the guest may list this directory.
            var file = new OutputFile(path, target);
            file.CreateBeside(FileOptions.DeleteOnClose).Dispose();
            return file;
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw Refusal(problem is FileNotFoundException ? "no file can be made there" : HostPath.Reason(problem));
        }

        InputException Refusal(string reason) => new($"{option}: cannot write '{path}': {reason}; give another path");
    }

    /// <summary>Replaces the contents, wholly or not at all.</summary>
    public void Write(ReadOnlySpan<byte> contents)
    {
        if (_inPlace is not null)
        {
            _inPlace.Write(contents);
            _inPlace.Flush();
            return;
        }

        FileStream file = CreateBeside();
        try
        {
            using (file)
            {
                file.Write(contents);
                file.Flush(flushToDisk: true);
            }

            File.Move(file.Name, _target, overwrite: true);
        }
        catch
        {
            File.Delete(file.Name);
            throw;
        }
    }

    /// <summary>Empties the file and opens it, for contents that are to be read as they grow.</summary>
    /// <returns>The stream, and whether the caller is to close it.</returns>
    public (Stream Stream, bool IsOwned) Begin()
    {
        if (_inPlace is not null) return (_inPlace, false);

        // Replacing it first leaves alone any other name that is a hard link to the old file.
        Write([]);
        return (new FileStream(_target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0), true);
    }

    public void Dispose()
    {
        if (_ownsStream) _inPlace?.Dispose();
    }

    /// <summary>Opens a pipe, a device or an inherited descriptor. A regular file is only tested for writing.</summary>
    private static FileStream? OpenIfNotRegular(string target)
    {
        FileStream stream;
        try
        {
            stream = new FileStream(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (FileNotFoundException)
        {
            return null;
        }

        if (!stream.CanSeek) return stream;
        if (HostPath.Descriptor(target) is not null)
        {
            stream.Seek(0, SeekOrigin.End);
            return stream;
        }

        try
        {
            // .NET does not tell a file's type, but a device such as /dev/null is empty and cannot be truncated.
            if (stream.Length == 0) stream.SetLength(0);
        }
        catch (IOException)
        {
            return stream;
        }

        stream.Dispose();
        return null;
    }

    private FileStream CreateBeside(FileOptions options = FileOptions.None)
    {
        string path = Path.Join(Path.GetDirectoryName(_target), $".cohsim-{Path.GetRandomFileName()}");
        var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0, options);
        try
        {
            if (!OperatingSystem.IsWindows() && File.Exists(_target))
                File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(_target));
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            // Some file systems have no modes, which is no reason to lose a result.
        }

        return file;
    }
}
