using Cohsim.Engine;

namespace Cohsim.Protocols.Rings;

/// <summary>The messages of <see cref="RingDirectoryProtocol"/>.</summary>
internal enum MapKind : byte
{
    GetS,
    GetM,

    /// <summary>Asks to write a shared copy.</summary>
    Upgrade,

    /// <summary>An evicted dirty line.</summary>
    Put,

    /// <summary>Tells the owner to send the line to a reader.</summary>
    FwdGetS,

    /// <summary>Tells the owner to hand the line to a writer, or back to the home.</summary>
    FwdGetM,

    /// <summary>The home's probe, which takes away all copies but the requester's. The flag says that it has none.</summary>
    Inv,

    /// <summary>That probe is back.</summary>
    InvBack,
    Data,

    /// <summary>Answers an upgrade.</summary>
    Grant,

    /// <summary>A dirty line for the home: from the reader that got it, or from an owner that was recalled.</summary>
    Copy,

    /// <summary>Tells the home that the owner has handed the line to the writer.</summary>
    Handed,
    PutAck,
}

/// <summary>
/// The full map of Barroso and Dubois, "Performance Evaluation of the Slotted Ring Multiprocessor". An owner answers the
/// requester directly, and one probe round the ring invalidates all sharers, who send no acknowledgements.
/// </summary>
internal sealed class RingDirectoryProtocol : Protocol
{
    private const int Request = 0, Forward = 1, Response = 2;

    public override string Name => "ring-directory";

    public override string Summary => "MSI full map on a slotted ring, which invalidates with one probe round the ring.";

    public override ProtocolTraits Traits { get; } = new(
        ["request", "forward", "response"],
        [
            new(nameof(MapKind.GetS), Request, MessageRole.Request),
            new(nameof(MapKind.GetM), Request, MessageRole.Request),
            new(nameof(MapKind.Upgrade), Request, MessageRole.Request),
            new(nameof(MapKind.Put), Request),
            new(nameof(MapKind.FwdGetS), Forward, MessageRole.Intervention),
            new(nameof(MapKind.FwdGetM), Forward, MessageRole.Intervention),
            new(nameof(MapKind.Inv), Forward, MessageRole.Intervention) { ReturnsAs = (byte)MapKind.InvBack },
            new(nameof(MapKind.InvBack), Response),
            new(nameof(MapKind.Data), Response),
            new(nameof(MapKind.Grant), Response),
            new(nameof(MapKind.Copy), Response),
            new(nameof(MapKind.Handed), Response),
            new(nameof(MapKind.PutAck), Response),
        ])
    { Probes = ProbeSenders.Homes, StarvationFree = true };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<MapCacheRules, MapLine>(default);
        host.Homes<MapHomeRules, MapEntry>(default);
    }
}
