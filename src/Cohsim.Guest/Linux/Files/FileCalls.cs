namespace Cohsim.Guest.Linux.Files;

/// <summary>The guest's files, as the rest of the kernel sees them.</summary>
/// <exception cref="Engine.InputException">A directory that the program names cannot be used.</exception>
internal sealed class FileCalls(GuestProgram program, IHardware hardware, IProcessFacts process) : IDisposable
{
    /// <summary>More than any dynamic linker needs.</summary>
    private const int WholeFileLimit = 256 << 20;

    private readonly FileState _files = new(program, hardware, process);
    private readonly HashSet<MappedFile> _mapped = [];

    public void Register(SystemCallTable table)
    {
        void Add(string name, SystemCallHandler handler) => table.Add(name, call => WithHostErrors(handler, call));

        new OpenCalls(_files).Register(Add);
        new DescriptorCalls(_files).Register(Add);
        new TransferCalls(_files).Register(Add);
        new SizeCalls(_files).Register(Add);
        new StatusCalls(_files).Register(Add);
        new DirectoryCalls(_files).Register(Add);
        new NameCalls(_files).Register(Add);
        new PollCalls(_files.Descriptors).Register(Add);
    }

    /// <summary>Null if the descriptor is not open. Fails the call with ENODEV for a pipe, a directory or the like.</summary>
    public IMappableFile? Mappable(int fd)
    {
        if (_files.Descriptors.Usable(fd) is not { } file) return null;
        if (file.Node is not (HostFile or OverlayFile or MemoryFile or FixedFile or Device { IsZero: true }))
            throw new ErrnoException(Errno.ENODEV);
        var mapped = new MappedFile(file, released => _mapped.Remove(released));
        _mapped.Add(mapped);
        return mapped;
    }

    /// <summary>A regular file such as the dynamic linker; null if the guest could not read it.</summary>
    public byte[]? ReadAllBytes(string guestPath)
    {
        try
        {
            Node? node = _files.Tree.Resolve(_files.Current, GuestPath.FromText(guestPath), Follow.Always).Node;
            if (node is not { Kind: NodeKind.File, Size: <= WholeFileLimit }) return null;
            using OpenFile file = new OpenFile(node, OpenFlags.ReadOnly, () => guestPath).Hold();
            byte[] bytes = new byte[node.Size];
            return file.Contents.Read(0, bytes) == bytes.Length ? bytes : null;
        }
        catch (Exception error) when (HostErrors.IsFailure(error) || error is ErrnoException)
        {
            return null;
        }
    }

    /// <summary>Closes the host's files, but not the standard streams. It wakes no thread, as the machine has stopped.</summary>
    public void Dispose()
    {
        IEnumerable<Node> open = _files.Descriptors.Numbers.Select(descriptor => _files.Descriptors.Find(descriptor)!.Node);
        foreach (Node node in open.Concat(_mapped.Select(mapped => mapped.Node))) (node as HostFile)?.Dispose();
    }

    private static async KernelTask<long> WithHostErrors(SystemCallHandler handler, SystemCall call)
    {
        try
        {
            return await handler(call);
        }
        catch (Exception error) when (HostErrors.IsFailure(error))
        {
            return -HostErrors.ToErrno(error);
        }
    }
}
