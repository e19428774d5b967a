using System.Runtime.InteropServices;

namespace Cohsim.Guest.Linux.Files;

/// <summary>The counter behind an <c>eventfd</c>.</summary>
internal sealed class EventCounter(ulong value, bool isSemaphore)
    : Node(NodeKind.Anonymous, Volume.Kernel, Rights.Read | Rights.Write)
{
    private const ulong Max = ulong.MaxValue - 1;

    public override bool IsSeekable => false;

    public override WaitQueue Waiters { get; } = new();

    public override PollEvents Ready(OpenFile file) => (value > 0 ? PollEvents.In : 0) | (value < Max ? PollEvents.Out : 0);

    public override long Read(long offset, Span<byte> bytes)
    {
        if (bytes.Length < sizeof(ulong)) return -Errno.EINVAL;
        if (value == 0) return -Errno.EAGAIN;
        ulong taken = isSemaphore ? 1 : value;
        MemoryMarshal.Write(bytes, taken);
        value -= taken;
        Waiters.WakeAll();
        return sizeof(ulong);
    }

    public override long Write(long offset, ReadOnlySpan<byte> bytes)
    {
        if (!MemoryMarshal.TryRead(bytes, out ulong added) || added > Max) return -Errno.EINVAL;
        if (added > Max - value) return -Errno.EAGAIN;
        value += added;
        Waiters.WakeAll();
        return sizeof(ulong);
    }
}
