namespace Cohsim.Guest.Linux.Files;

/// <summary>The guest's buffers for one read or write, used up from the front as if they were one.</summary>
internal readonly struct GuestBuffers
{
    /// <summary>Linux's MAX_RW_COUNT: no call moves more.</summary>
    public const long MostBytes = 0x7FFF_F000;

    private const int MostVectors = 1024;

    private readonly IoVector[] _vectors;

    private GuestBuffers(IoVector[] vectors)
    {
        _vectors = vectors;
        foreach (IoVector vector in vectors)
        {
            if (vector.Length < 0) throw new ErrnoException(Errno.EINVAL);
            Length = Math.Min(MostBytes, Length + Math.Min(MostBytes, vector.Length));
        }
    }

    /// <summary>Of all buffers, before any was used.</summary>
    public long Length { get; }

    public static GuestBuffers One(ulong address, long length) =>
        length < 0 ? throw new ErrnoException(Errno.EFAULT) : new([new IoVector(address, length)]);

    public static async KernelTask<GuestBuffers> Many(SystemCall call, ulong address, int count) =>
        count is < 0 or > MostVectors ? throw new ErrnoException(Errno.EINVAL)
            : new(await FileAbi.ReadArray<IoVector>(call, address, count));

    /// <returns>How many bytes were copied, which is short only at a page that may not be used.</returns>
    public async KernelTask<int> Copy(SystemCall call, Memory<byte> bytes, bool toGuest)
    {
        int done = 0;
        for (int i = 0; i < _vectors.Length && done < bytes.Length; i++)
        {
            (ulong address, long length) = _vectors[i];
            if (length == 0) continue;
            Memory<byte> part = bytes.Slice(done, (int)Math.Min(length, bytes.Length - done));
            int count = await (toGuest ? call.TryWrite(address, part) : call.TryRead(address, part));
            _vectors[i] = new IoVector(address + (ulong)count, length - count);
            done += count;
            if (count < part.Length) break;
        }

        return done;
    }
}
