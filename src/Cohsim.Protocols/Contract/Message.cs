using System.Runtime.CompilerServices;

namespace Cohsim.Protocols;

/// <summary>What a protocol says about a line, in one word. The line's address and data travel beside it.</summary>
public readonly record struct Message
{
    /// <summary>The greatest <see cref="Tag"/>.</summary>
    public const int MostTag = 63;

    private const int CountAt = 8, FlagAt = 24, TagAt = 25, SenderAt = 31, RequesterAt = 42, PeerAt = 53;
    private const int NodeMask = 0x7FF;

    private readonly ulong _bits;

    /// <summary>A value of the protocol's enum of message kinds.</summary>
    public byte Kind { get => (byte)_bits; init => _bits = With(0, byte.MaxValue, value); }

    /// <summary>One bit with a meaning that the protocol gives it.</summary>
    public bool Flag { get => (_bits >> FlagAt & 1) != 0; init => _bits = With(FlagAt, 1, value ? 1 : 0); }

    /// <summary>Six more, such as flags or a serial number that wraps. Higher bits are cut off.</summary>
    public int Tag { get => (int)(_bits >> TagAt) & MostTag; init => _bits = With(TagAt, MostTag, value); }

    /// <summary>Acknowledgements to wait for, tokens, or the like.</summary>
    public short Count { get => (short)(_bits >> CountAt); init => _bits = With(CountAt, ushort.MaxValue, value); }

    /// <summary>Filled in by the host.</summary>
    public NodeId Sender { get => NodeAt(SenderAt); init => _bits = With(SenderAt, NodeMask, value.Index + 1); }

    /// <summary>On whose behalf the message travels.</summary>
    public NodeId Requester { get => NodeAt(RequesterAt); init => _bits = With(RequesterAt, NodeMask, value.Index + 1); }

    /// <summary>A third node, such as a neighbour in a list.</summary>
    public NodeId Peer { get => NodeAt(PeerAt); init => _bits = With(PeerAt, NodeMask, value.Index + 1); }

    /// <typeparam name="TKind">An enum of one byte.</typeparam>
    public static Message Of<TKind>(TKind kind)
        where TKind : unmanaged, Enum => Unsafe.SizeOf<TKind>() == 1
            ? new() { Kind = Unsafe.BitCast<TKind, byte>(kind) }
            : throw new ArgumentException($"A kind of message takes one byte; declare 'enum {typeof(TKind).Name} : byte'.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong With(int at, int mask, int value) => (_bits & ~((ulong)mask << at)) | ((ulong)(value & mask) << at);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private NodeId NodeAt(int at) => new(((int)(_bits >> at) & NodeMask) - 1);
}
