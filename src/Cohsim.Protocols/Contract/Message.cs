using System.Runtime.CompilerServices;

namespace Cohsim.Protocols;

/// <summary>What a protocol says about a line. The line's address and data travel beside it.</summary>
public readonly record struct Message
{
    /// <summary>A value of the protocol's enum of message kinds.</summary>
    public byte Kind { get; init; }

    /// <summary>One bit with a meaning that the protocol gives it.</summary>
    public bool Flag { get; init; }

    /// <summary>Acknowledgements to wait for, tokens, or the like.</summary>
    public short Count { get; init; }

    /// <summary>Filled in by the host.</summary>
    public NodeId Sender { get; init; }

    /// <summary>On whose behalf the message travels.</summary>
    public NodeId Requester { get; init; }

    /// <typeparam name="TKind">An enum of one byte.</typeparam>
    public static Message Of<TKind>(TKind kind)
        where TKind : unmanaged, Enum => Unsafe.SizeOf<TKind>() == 1
            ? new() { Kind = Unsafe.BitCast<TKind, byte>(kind) }
            : throw new ArgumentException($"A kind of message takes one byte; declare 'enum {typeof(TKind).Name} : byte'.");
}
