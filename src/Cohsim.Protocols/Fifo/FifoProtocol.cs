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

    /// <summary>The owner's answer to either. With the flag it has the data; without, a <see cref="Wbk"/> went before.</summary>
    Frp,

    /// <summary>An evicted dirty line. It is not acknowledged.</summary>
    Wbk,

    Inv,

    InvAck,
}

/// <summary>
/// An MSI directory in which everything goes through the home, so that a miss to a dirty line takes four messages. It is
/// small because it trusts the network to keep the order of the messages about one line, and wrong if that fails. See
/// Dai and Panda, "Exploiting the Benefits of Multiple-Path Network in DSM Systems".
/// </summary>
internal sealed class FifoProtocol : Protocol
{
    // Requests wait at a busy home, so they travel apart. All else shares one channel, in which order matters.
    private const int Request = 0, Ordered = 1;

    public override string Name => "dir-fifo";

    public override string Summary => "Directory with MSI lines and four-hop misses; needs the messages about a line in order.";

    public override IReadOnlyList<Setting> Settings => SharerEncoding.Settings;

    public override ProtocolTraits Traits { get; } = new(
        ["request", "ordered"],
        [
            new(nameof(Kind.Rdq), Request, MessageRole.Request),
            new(nameof(Kind.Rxq), Request, MessageRole.Request),
            new(nameof(Kind.Rdp), Ordered),
            new(nameof(Kind.Rxp), Ordered),
            new(nameof(Kind.Cpb), Ordered, MessageRole.Intervention),
            new(nameof(Kind.Fsh), Ordered, MessageRole.Intervention),
            new(nameof(Kind.Frp), Ordered),
            new(nameof(Kind.Wbk), Ordered),
            new(nameof(Kind.Inv), Ordered, MessageRole.Intervention),
            new(nameof(Kind.InvAck), Ordered),
        ])
    { Order = MessageOrder.Address };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<CacheRules, CacheState>(default);
        var encoding = SharerEncoding.From(settings);
        host.Homes<HomeRules, HomeEntry>(new(encoding));
        if (encoding.HasGroups) host.NotSymmetric();
    }
}
