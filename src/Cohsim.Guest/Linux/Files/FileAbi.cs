using System.Runtime.InteropServices;
using System.Text;

namespace Cohsim.Guest.Linux.Files;

/// <summary>The flags of an open file, with the values of Linux's generic ABI, which RISC-V uses.</summary>
[Flags]
internal enum OpenFlags
{
    ReadOnly = 0,
    WriteOnly = 1,
    ReadWrite = 2,
    Create = 0x40,
    Exclusive = 0x80,
    NoTerminal = 0x100,
    Truncate = 0x200,
    Append = 0x400,
    NonBlocking = 0x800,
    Direct = 0x4000,
    LargeFile = 0x8000,
    Directory = 0x1_0000,
    NoFollow = 0x2_0000,
    NoAccessTime = 0x4_0000,
    CloseOnExec = 0x8_0000,
    PathOnly = 0x20_0000,
    Temporary = 0x40_0000,
}

[Flags]
internal enum PollEvents : short
{
    None = 0,
    In = 0x1,
    Priority = 0x2,
    Out = 0x4,
    Error = 0x8,
    HangUp = 0x10,
    Invalid = 0x20,
    ReadNormal = 0x40,
    WriteNormal = 0x100,
    Readable = In | ReadNormal,
    Writable = Out | WriteNormal,
}

/// <summary>The commands of <c>fcntl</c>.</summary>
internal enum FileControl
{
    Duplicate = 0,
    GetDescriptorFlags = 1,
    SetDescriptorFlags = 2,
    GetStatusFlags = 3,
    SetStatusFlags = 4,
    GetLock = 5,
    SetLock = 6,
    SetLockOrWait = 7,
    DuplicateCloseOnExec = 1030,
    SetPipeSize = 1031,
    GetPipeSize = 1032,
}

/// <summary>The requests of <c>ioctl</c> that apply to what is not a terminal.</summary>
internal enum DeviceControl
{
    BytesToRead = 0x541B,
    SetNonBlocking = 0x5421,
    ClearCloseOnExec = 0x5450,
    SetCloseOnExec = 0x5451,
}

/// <summary><c>struct iovec</c>.</summary>
internal readonly record struct IoVector(ulong Address, long Length);

/// <summary><c>struct pollfd</c>.</summary>
internal readonly record struct PollRequest(int Descriptor, PollEvents Wanted, PollEvents Ready);

/// <summary>
/// With the types above, everything about files that depends on the guest's architecture: numbers that differ between
/// Linux's ABIs, the width of words and their byte order. Numbers that all ABIs share stand beside their calls.
/// </summary>
internal static class FileAbi
{
    public const int BlockBytes = 4096;

    /// <summary><c>l_type</c>, the first field of <c>struct flock</c>.</summary>
    public const short ReadLock = 0, WriteLock = 1, Unlocked = 2;

    /// <summary>An <c>fd_set</c> is whole words, so bit n is in byte n / 8 only in little-endian order.</summary>
    public static int DescriptorSetBytes(int descriptors) => (descriptors + 63) / 64 * 8;

    public static async KernelTask<T[]> ReadArray<T>(SystemCall call, ulong address, int count)
        where T : unmanaged
    {
        var values = new T[count];
        byte[] bytes = Bytes<T>(values);
        await call.Read(address, bytes);
        bytes.CopyTo(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static byte[] Bytes<T>(ReadOnlySpan<T> values)
        where T : unmanaged => MemoryMarshal.AsBytes(values).ToArray();

    /// <summary><c>struct stat</c>.</summary>
    public static byte[] Stat(Node node, long inode) => Bytes(
    [
        (long)node.Volume, inode, Pair(node.Mode, node.Links), Pair(IProcessFacts.UserId, IProcessFacts.UserId),
        node.DeviceNumber, 0, node.Size, BlockBytes, Sectors(node),
        node.Accessed.Seconds, node.Accessed.Nanoseconds,
        node.Modified.Seconds, node.Modified.Nanoseconds,
        node.Changed.Seconds, node.Changed.Nanoseconds, 0,
    ]);

    /// <summary><c>struct statx</c>, with the fields that <c>struct stat</c> has.</summary>
    public static byte[] ExtendedStat(Node node, long inode)
    {
        const int BasicFields = 0x7FF;
        return Bytes(
        [
            Pair(BasicFields, BlockBytes), 0, Pair(node.Links, IProcessFacts.UserId), Pair(IProcessFacts.UserId, node.Mode),
            inode, node.Size, Sectors(node), 0,
            node.Accessed.Seconds, node.Accessed.Nanoseconds, 0, 0,
            node.Changed.Seconds, node.Changed.Nanoseconds,
            node.Modified.Seconds, node.Modified.Nanoseconds,
            Pair(node.DeviceNumber >> 8, node.DeviceNumber & 0xFF), Pair(0, (int)node.Volume), .. new long[14],
        ]);
    }

    /// <summary><c>struct statfs</c> of an empty volume, as the host's free space must not show.</summary>
    public static byte[] VolumeStat(Node node, long bytes)
    {
        const long Ext4 = 0xEF53, Tmpfs = 0x0102_1994, ReadOnly = 1, FlagsAreValid = 0x20;
        long blocks = bytes / BlockBytes;
        return Bytes(
        [
            node.Volume == Volume.Host ? Ext4 : Tmpfs, BlockBytes, blocks, blocks, blocks, blocks, blocks, (long)node.Volume,
            GuestPath.NameMax, BlockBytes, FlagsAreValid | (node.IsReadOnly ? ReadOnly : 0), 0, 0, 0, 0,
        ]);
    }

    /// <summary><c>struct linux_dirent64</c>.</summary>
    public static byte[] DirectoryEntry(string name, NodeKind kind, long inode, long next)
    {
        const int NameOffset = 19;
        byte[] entry = new byte[(NameOffset + name.Length + 1 + 7) & ~7];
        MemoryMarshal.Write(entry, inode);
        MemoryMarshal.Write(entry.AsSpan(8), next);
        MemoryMarshal.Write(entry.AsSpan(16), (ushort)entry.Length);
        entry[18] = (byte)kind;
        Encoding.Latin1.GetBytes(name, entry.AsSpan(NameOffset));
        return entry;
    }

    private static long Pair(int first, int second) => (uint)first | ((long)second << 32);

    private static long Sectors(Node node) => (long)(((ulong)node.Size + BlockBytes - 1) / BlockBytes * (BlockBytes / 512));
}
