namespace Cohsim.Guest.Linux.Files;

/// <summary>The process's file descriptors.</summary>
internal sealed class DescriptorTable(IProcessFacts process)
{
    private readonly Dictionary<int, OpenFile> _files = [];
    private readonly HashSet<int> _closeOnExec = [];

    /// <summary>Every number below this one is taken.</summary>
    private int _dense;

    public int Limit => process.DescriptorLimit;

    public int[] Numbers => [.. _files.Keys.Order()];

    /// <summary>A file that is open for more than its path; EBADF otherwise.</summary>
    public OpenFile this[int descriptor] => Usable(descriptor) ?? throw new ErrnoException(Errno.EBADF);

    public OpenFile? Find(int descriptor) => _files.GetValueOrDefault(descriptor);

    public OpenFile? Usable(int descriptor) => Find(descriptor) is { IsPathOnly: false } file ? file : null;

    /// <summary>The first free number from <paramref name="lowest"/>; EMFILE if there is none.</summary>
    public int Free(int lowest = 0)
    {
        while (_files.ContainsKey(_dense)) _dense++;
        int descriptor = Math.Max(lowest, _dense);
        while (_files.ContainsKey(descriptor)) descriptor++;
        return descriptor < Limit ? descriptor : throw new ErrnoException(Errno.EMFILE);
    }

    /// <summary>Closes what had the number before.</summary>
    public int Install(int descriptor, OpenFile file, bool closeOnExec)
    {
        file.Hold();
        Close(descriptor);
        _files[descriptor] = file;
        SetCloseOnExec(descriptor, closeOnExec);
        return descriptor;
    }

    public bool Close(int descriptor)
    {
        if (!_files.Remove(descriptor, out OpenFile? file)) return false;
        _dense = Math.Min(_dense, descriptor);
        file.Dispose();
        return true;
    }

    public bool ClosesOnExec(int descriptor) => _closeOnExec.Contains(descriptor);

    public void SetCloseOnExec(int descriptor, bool value) =>
        _ = value ? _closeOnExec.Add(descriptor) : _closeOnExec.Remove(descriptor);
}
