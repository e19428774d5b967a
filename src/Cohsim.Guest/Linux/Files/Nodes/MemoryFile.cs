namespace Cohsim.Guest.Linux.Files;

/// <summary>A sparse file in the simulator's memory, whose written pages count as the guest's memory.</summary>
internal sealed class MemoryFile(IHardware hardware, int permissions) : Node(NodeKind.File, Volume.Memory, permissions)
{
    private const int PageBytes = IHardware.PageBytes;

    private readonly Dictionary<long, byte[]> _pages = [];
    private long _size;
    private int _openers;

    public override long Size => _size;

    public override Node Open(bool read, bool write)
    {
        _openers++;
        return this;
    }

    public override void Close(bool read, bool write)
    {
        _openers--;
        FreeIfUnreachable();
    }

    public void FreeIfUnreachable()
    {
        if (Links == 0 && _openers == 0) Resize(0);
    }

    public override long Read(long offset, Span<byte> bytes)
    {
        int count = (int)Math.Clamp(_size - offset, 0, bytes.Length);
        for (int done = 0, step; done < count; done += step)
        {
            (long number, long within) = Math.DivRem(offset + done, PageBytes);
            step = Math.Min(count - done, PageBytes - (int)within);
            if (_pages.TryGetValue(number, out byte[]? page)) page.AsSpan((int)within, step).CopyTo(bytes[done..]);
            else bytes.Slice(done, step).Clear();
        }

        return count;
    }

    public override long Write(long offset, ReadOnlySpan<byte> bytes)
    {
        for (int done = 0, step; done < bytes.Length; done += step)
        {
            (long number, long within) = Math.DivRem(offset + done, PageBytes);
            step = Math.Min(bytes.Length - done, PageBytes - (int)within);
            if (!_pages.TryGetValue(number, out byte[]? page))
            {
                hardware.ChargeMemory(PageBytes);
                _pages[number] = page = new byte[PageBytes];
            }

            bytes.Slice(done, step).CopyTo(page.AsSpan((int)within));
            _size = Math.Max(_size, offset + done + step);
        }

        return bytes.Length;
    }

    public override void Resize(long size)
    {
        if (size < _size)
        {
            int before = _pages.Count;
            foreach ((long number, byte[] page) in _pages)
            {
                long kept = size - (number * PageBytes);
                if (kept <= 0) _pages.Remove(number);
                else if (kept < PageBytes) page.AsSpan((int)kept).Clear();
            }

            hardware.ChargeMemory((long)(_pages.Count - before) * PageBytes);
        }

        _size = size;
    }
}
