using Cohsim.Engine;
using Cohsim.Protocols.Directories;

namespace Cohsim.Protocols.Fifo;

/// <summary>The messages of <see cref="FifoProtocol"/>. Rxq, Fsh, Frp, Rxp and Wbk are the paper's names.</summary>
internal enum Kind : byte
{
    /// <summary>Asks for a copy to read.</summary>
    Rdq,

    /// <summary>Asks for the only copy, to write.</summary>
    Rxq,

    /// <summary>The line, to read.</summary>
    Rdp,

    /// <summary>The line, to write.</summary>
    Rxp,

    /// <summary>Tells the owner to send the line home and keep a copy to read.</summary>
    Cpb,

    /// <summary>Tells the owner to send the line home and drop it.</summary>
    Fsh,

    /// <summary>The owner's answer to either. With the flag it has the data; without, a <see cref="Wbk"/> has it.</summary>
    Frp,

    /// <summary>An evicted dirty line.</summary>
    Wbk,

    Inv,

    InvAck,

    /// <summary>Where any order is tolerated: the home has the <see cref="Wbk"/>, and will not ask for the line.</summary>
    WbkAck,

    /// <summary>There too, from a cache to itself: a <see cref="Cpb"/> that came before the line, which is now here.</summary>
    HeldCpb,

    /// <summary>The same for an <see cref="Fsh"/>.</summary>
    HeldFsh,
}

/// <summary>
/// An MSI directory in which everything goes through the home, so that a miss to a dirty line takes four messages. One form
/// is small because it trusts the network to keep the order of the messages about one line, and wrong if that fails. The
/// other tolerates any order. See Dai and Panda, "Exploiting the Benefits of Multiple-Path Network in DSM Systems".
/// </summary>
internal sealed class FifoProtocol(bool anyOrder) : Protocol
{
    public static FifoProtocol Fifo { get; } = new(anyOrder: false);

    public static FifoProtocol NonFifo { get; } = new(anyOrder: true);

    public override string Name => anyOrder ? "dir-nonfifo" : "dir-fifo";

    public override string Summary => anyOrder
        ? "Directory with MSI lines and four-hop misses, which recognises messages that came out of order."
        : "Directory with MSI lines and four-hop misses; needs the messages about a line in order.";

    public override IReadOnlyList<Setting> Settings => SharerEncoding.Settings;

    // Requests wait at a busy home, so they travel apart.
    public override ProtocolTraits Traits { get; } = anyOrder
        ? new(["request", "forward", "response"],
        [
            .. Kinds(forward: 1, response: 2),
            new(nameof(Kind.WbkAck), VirtualNetwork: 2),
            new(nameof(Kind.HeldCpb), VirtualNetwork: 1, MessageRole.Intervention),
            new(nameof(Kind.HeldFsh), VirtualNetwork: 1, MessageRole.Intervention),
        ])
        { CachesIntervene = true }
        : new(["request", "ordered"], Kinds(forward: 1, response: 1)) { Order = MessageOrder.Address };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<CacheRules, CacheState>(new(anyOrder));
        var encoding = SharerEncoding.From(settings);
        host.Homes<HomeRules, HomeEntry>(new(encoding, anyOrder));
        if (encoding.HasGroups) host.NotSymmetric();
    }

    private static MessageKind[] Kinds(int forward, int response) =>
    [
        new(nameof(Kind.Rdq), VirtualNetwork: 0, MessageRole.Request),
        new(nameof(Kind.Rxq), VirtualNetwork: 0, MessageRole.Request),
        new(nameof(Kind.Rdp), response),
        new(nameof(Kind.Rxp), response),
        new(nameof(Kind.Cpb), forward, MessageRole.Intervention),
        new(nameof(Kind.Fsh), forward, MessageRole.Intervention),
        new(nameof(Kind.Frp), response),
        new(nameof(Kind.Wbk), response),
        new(nameof(Kind.Inv), forward, MessageRole.Intervention),
        new(nameof(Kind.InvAck), response),
    ];
}
