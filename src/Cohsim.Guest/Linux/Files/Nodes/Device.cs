using Cohsim.Engine;

namespace Cohsim.Guest.Linux.Files;

/// <summary>The memory devices, by their minor numbers.</summary>
internal enum DeviceKind
{
    Null = 3,
    Zero = 5,
    Full = 7,
    Random = 8,
    URandom = 9,
}

/// <summary><c>/dev/null</c> and its kin.</summary>
internal sealed class Device(DeviceKind kind, long seed) : Node(NodeKind.CharacterDevice, Volume.Kernel, Rights.AllReadWrite)
{
    private const int MemoryMajor = 1;

    private readonly SeededRandom _random = new(seed, "device", (int)kind);

    public bool IsZero => kind == DeviceKind.Zero;

    public override int DeviceNumber => (MemoryMajor << 8) | (int)kind;

    public override long Read(long offset, Span<byte> bytes)
    {
        if (kind == DeviceKind.Null) return 0;
        if (kind is DeviceKind.Zero or DeviceKind.Full) bytes.Clear();
        else foreach (ref byte value in bytes) value = (byte)_random.Next();
        return bytes.Length;
    }

    public override long Write(long offset, ReadOnlySpan<byte> bytes) => kind == DeviceKind.Full ? -Errno.ENOSPC : bytes.Length;
}
