using Cohsim.Engine;

namespace Cohsim.Protocols;

/// <summary>What a protocol sends, and what it needs from the network.</summary>
/// <param name="VirtualNetworks">
/// Their names; at most seven. A stalled message holds up later ones only for its own line on its own virtual network.
/// </param>
/// <param name="Messages">One for each value of the protocol's enum of message kinds, in order.</param>
public sealed record ProtocolTraits(IReadOnlyList<string> VirtualNetworks, IReadOnlyList<MessageKind> Messages)
{
    /// <summary>The order that the protocol needs within each virtual network.</summary>
    public MessageOrder Order { get; init; }

    /// <summary>Whether caches broadcast their requests, which needs a bus.</summary>
    public bool Snoops { get; init; }

    /// <summary>Whether caches, and not only homes, send messages with the role <see cref="MessageRole.Intervention"/>.</summary>
    /// <remarks>A broadcast does not count.</remarks>
    public bool CachesIntervene { get; init; }

    /// <summary>Whether a cache that may write has the only usable copy. If not, the protocol gives its own invariant.</summary>
    public bool SingleWriter { get; init; } = true;

    /// <summary>Whether every request finishes, whatever the other caches do, if every message is delivered in the end.</summary>
    public bool StarvationFree { get; init; }
}

/// <param name="Name">As shown in logs and errors.</param>
/// <param name="VirtualNetwork">An index into <see cref="ProtocolTraits.VirtualNetworks"/>.</param>
/// <param name="Role">What the receiver must be prepared for.</param>
public sealed record MessageKind(string Name, int VirtualNetwork, MessageRole Role = MessageRole.Other)
{
    /// <summary>Whether its data differs from the receivers' copies in one word, so that only that word is carried.</summary>
    public bool UpdatesWord { get; init; }
}

public enum MessageRole
{
    /// <summary>Needs no room at a home, and disturbs no copy but the one that a cache is waiting for.</summary>
    Other,

    /// <summary>May take a line's entry out of its idle state, so a finite home makes room first.</summary>
    Request,

    /// <summary>May take away, downgrade or change a copy that a core is using.</summary>
    Intervention,
}
