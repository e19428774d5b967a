using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cohsim.Guest.Linux;

/// <summary>
/// A system call in progress: its arguments and all that it may ask of its thread. Guest memory is reached by
/// ordinary accesses of the calling processor, so other threads' calls run during every <c>await</c>.
/// </summary>
internal abstract class SystemCall
{
    public const int PathMax = 4096;

    private const int StringStep = 64;

    /// <summary>The six argument registers.</summary>
    public ulong[] Arguments { get; } = new ulong[6];

    /// <summary>Simulated picoseconds since the start.</summary>
    public abstract long Now { get; }

    public ulong this[int index] => Arguments[index];

    /// <summary>An argument that C declares as <c>int</c>.</summary>
    public int Int(int index) => (int)Arguments[index];

    public long Long(int index) => (long)Arguments[index];

    /// <summary>Reads up to the first page that may not be read.</summary>
    /// <returns>The number of bytes read.</returns>
    public abstract KernelTask<int> TryRead(ulong address, Memory<byte> bytes);

    /// <summary>Writes up to the first page that may not be written.</summary>
    /// <returns>The number of bytes written.</returns>
    public abstract KernelTask<int> TryWrite(ulong address, ReadOnlyMemory<byte> bytes);

    /// <summary>Tells the user something once.</summary>
    public abstract void Notice(string text);

    /// <summary>Sends the calling thread SIGPIPE.</summary>
    public abstract void SignalBrokenPipe();

    /// <summary>Blocks exactly these signals until the call returns, as <c>ppoll</c> and <c>pselect6</c> do.</summary>
    public abstract void MaskSignalsUntilReturn(ulong mask);

    /// <summary>Ends the call's sleep at the next boundary.</summary>
    public abstract void Wake();

    /// <summary>Gives up the processor until <see cref="Wake"/>, a signal or the deadline.</summary>
    /// <param name="deadline">A simulated time, or <see cref="GuestTime.Never"/>.</param>
    /// <param name="awaited">Completes "waits for", in the report of a hang: "data in a pipe".</param>
    public abstract KernelTask<Wakeup> Sleep(long deadline, string awaited);

    /// <summary>Sleeps on a queue. No wake is lost if nothing was awaited since the condition was tested.</summary>
    public KernelTask<Wakeup> Sleep(WaitQueue queue, string awaited, long deadline = GuestTime.Never) =>
        Sleep([queue], awaited, deadline);

    /// <summary>Sleeps on several queues at once, or on none.</summary>
    public async KernelTask<Wakeup> Sleep(IReadOnlyList<WaitQueue> queues, string awaited, long deadline = GuestTime.Never)
    {
        foreach (WaitQueue queue in queues) queue.Add(this);
        Wakeup wakeup = await Sleep(deadline, awaited);
        foreach (WaitQueue queue in queues) queue.Remove(this);
        return wakeup;
    }

    /// <summary>Reads all of the bytes, or fails the call with EFAULT.</summary>
    public async KernelTask Read(ulong address, Memory<byte> bytes)
    {
        if (await TryRead(address, bytes) != bytes.Length) throw new ErrnoException(Errno.EFAULT);
    }

    /// <summary>Writes all of the bytes, or fails the call with EFAULT.</summary>
    public async KernelTask Write(ulong address, ReadOnlyMemory<byte> bytes)
    {
        if (await TryWrite(address, bytes) != bytes.Length) throw new ErrnoException(Errno.EFAULT);
    }

    /// <summary>Reads a number, or a struct laid out as the guest's; EFAULT if it cannot.</summary>
    public async KernelTask<T> ReadValue<T>(ulong address)
        where T : unmanaged
    {
        byte[] bytes = ArrayPool<byte>.Shared.Rent(Unsafe.SizeOf<T>());
        await Read(address, bytes.AsMemory(0, Unsafe.SizeOf<T>()));
        T value = MemoryMarshal.Read<T>(bytes);
        ArrayPool<byte>.Shared.Return(bytes);
        return value;
    }

    /// <summary>Writes a number, or a struct with no padding; EFAULT if it cannot.</summary>
    public async KernelTask WriteValue<T>(ulong address, T value)
        where T : unmanaged
    {
        byte[] bytes = ArrayPool<byte>.Shared.Rent(Unsafe.SizeOf<T>());
        MemoryMarshal.Write(bytes, in value);
        await Write(address, bytes.AsMemory(0, Unsafe.SizeOf<T>()));
        ArrayPool<byte>.Shared.Return(bytes);
    }

    /// <summary>Writes a struct that is all 64-bit words; EFAULT if it cannot.</summary>
    public KernelTask WriteWords(ulong address, ReadOnlySpan<long> words) =>
        Write(address, MemoryMarshal.AsBytes(words).ToArray());

    /// <summary>
    /// A C string without its terminator, cut short after <paramref name="limit"/> bytes; EFAULT if it cannot be read.
    /// </summary>
    public async KernelTask<byte[]> ReadString(ulong address, int limit)
    {
        byte[] bytes = new byte[limit];
        for (int length = 0; length < limit;)
        {
            // Aligned steps never touch a page that the string does not.
            int step = Math.Min(limit - length, StringStep - (int)((address + (ulong)length) % StringStep));
            await Read(address + (ulong)length, bytes.AsMemory(length, step));
            int end = Array.IndexOf(bytes, (byte)0, length, step);
            if (end >= 0) return bytes[..end];
            length += step;
        }

        return bytes;
    }

    /// <summary>A C string that names a file; EFAULT or ENAMETOOLONG if there is none.</summary>
    public async KernelTask<byte[]> ReadPath(ulong address)
    {
        byte[] path = await ReadString(address, PathMax);
        return path.Length < PathMax ? path : throw new ErrnoException(Errno.ENAMETOOLONG);
    }
}
