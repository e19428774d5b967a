using System.Numerics;

namespace Cohsim.Guest.Linux.Files;

/// <summary>A pipe between the guest's threads: a ring of bytes, which counts as the guest's memory while it is open.</summary>
internal sealed class Pipe(IHardware hardware) : Node(NodeKind.Pipe, Volume.Kernel, Rights.Read | Rights.Write)
{
    public const int DefaultCapacity = 1 << 16;

    /// <summary>PIPE_BUF: a write up to this size is never split.</summary>
    private const int AtomicBytes = 4096;

    private const int MaxCapacity = 1 << 20;

    private byte[] _ring = [];
    private int _start, _readers, _writers;

    public int Capacity => _ring.Length;

    public int Count { get; private set; }

    public override bool IsSeekable => false;

    public override WaitQueue Waiters { get; } = new();

    public override PollEvents Ready(OpenFile file) =>
        (file.CanRead && Count > 0 ? PollEvents.Readable : 0)
        | (file.CanRead && _writers == 0 ? PollEvents.HangUp : 0)
        | (file.CanWrite && Capacity - Count >= AtomicBytes ? PollEvents.Writable : 0)
        | (file.CanWrite && _readers == 0 ? PollEvents.Error : 0);

    public override Node Open(bool read, bool write)
    {
        if (Capacity == 0) Reallocate(DefaultCapacity);
        _readers += read ? 1 : 0;
        _writers += write ? 1 : 0;
        return this;
    }

    public override void Close(bool read, bool write)
    {
        _readers -= read ? 1 : 0;
        _writers -= write ? 1 : 0;
        if (_readers + _writers == 0) Reallocate(0);
        Waiters.WakeAll();
    }

    public override long Read(long offset, Span<byte> bytes)
    {
        if (Count == 0) return _writers == 0 ? 0 : -Errno.EAGAIN;
        int count = Peek(bytes);
        _start = (_start + count) % Capacity;
        Count -= count;
        Waiters.WakeAll();
        return count;
    }

    public override long Write(long offset, ReadOnlySpan<byte> bytes)
    {
        if (_readers == 0) return -Errno.EPIPE;
        int count = Math.Min(bytes.Length, Capacity - Count);
        if (count == 0 || (count < bytes.Length && bytes.Length <= AtomicBytes)) return -Errno.EAGAIN;
        int end = (_start + Count) % Capacity, first = Math.Min(count, Capacity - end);
        bytes[..first].CopyTo(_ring.AsSpan(end));
        bytes[first..count].CopyTo(_ring);
        Count += count;
        Waiters.WakeAll();
        return count;
    }

    /// <returns>The new capacity, or a negated error.</returns>
    public long SetCapacity(uint bytes)
    {
        if (bytes > MaxCapacity) return -Errno.EPERM;
        int capacity = (int)BitOperations.RoundUpToPowerOf2(Math.Max(bytes, AtomicBytes));
        if (capacity < Count) return -Errno.EBUSY;
        Reallocate(capacity);
        Waiters.WakeAll();
        return capacity;
    }

    private int Peek(Span<byte> bytes)
    {
        int count = Math.Min(bytes.Length, Count), first = Math.Min(count, Capacity - _start);
        _ring.AsSpan(_start, first).CopyTo(bytes);
        _ring.AsSpan(0, count - first).CopyTo(bytes[first..]);
        return count;
    }

    private void Reallocate(int capacity)
    {
        hardware.ChargeMemory(capacity - Capacity);
        byte[] ring = new byte[capacity];
        Count = Peek(ring);
        (_ring, _start) = (ring, 0);
    }
}
