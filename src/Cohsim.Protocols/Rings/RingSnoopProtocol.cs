using Cohsim.Engine;

namespace Cohsim.Protocols.Rings;

/// <summary>The messages of <see cref="RingSnoopProtocol"/>.</summary>
internal enum SnoopKind : byte
{
    /// <summary>The probe of a read miss.</summary>
    GetS,

    /// <summary>The probe of a write miss.</summary>
    GetM,

    /// <summary>The probe of a write to a shared copy.</summary>
    Inv,

    /// <summary>A miss's probe is back. Its count is 1 if the owner has acknowledged it.</summary>
    GetBack,

    /// <summary>The same for an Inv.</summary>
    InvBack,

    /// <summary>The line, from its owner.</summary>
    Data,

    /// <summary>Makes the home the owner again: an evicted line, or a reader's copy of a dirty one.</summary>
    WriteBack,

    /// <summary>Asks the home for its copy, as an Inv has won the line but lost the copy on the way.</summary>
    Fetch,
}

/// <summary>
/// Snooping on a slotted ring, from Barroso and Dubois, "Performance Evaluation of the Slotted Ring Multiprocessor". A line
/// has one owner at most: the home if it is clean, or a cache in M. The owner acknowledges probes, and so orders them. While
/// the line is between owners nobody does, and the requester sends its probe again.
/// </summary>
internal sealed class RingSnoopProtocol : Protocol
{
    /// <summary>The owner's signal.</summary>
    public const short Ack = 1;

    /// <summary>The numbers of the counters.</summary>
    public const int Retries = 0;

    private const int Probe = 0, Block = 1;

    public override string Name => "ring-snoop";

    public override string Summary => "MSI snooping on a slotted ring: a probe makes one lap, and the home keeps a dirty bit.";

    public override ProtocolTraits Traits { get; } = new(
        ["probe", "block"],
        [
            new(nameof(SnoopKind.GetS), Probe, MessageRole.Intervention) { ReturnsAs = (byte)SnoopKind.GetBack },
            new(nameof(SnoopKind.GetM), Probe, MessageRole.Intervention) { ReturnsAs = (byte)SnoopKind.GetBack },
            new(nameof(SnoopKind.Inv), Probe, MessageRole.Intervention) { ReturnsAs = (byte)SnoopKind.InvBack },
            new(nameof(SnoopKind.GetBack), Probe),
            new(nameof(SnoopKind.InvBack), Probe),
            new(nameof(SnoopKind.Data), Block),
            new(nameof(SnoopKind.WriteBack), Block),
            new(nameof(SnoopKind.Fetch), Probe),
        ])
    {
        Probes = ProbeSenders.All,
        CachesIntervene = true,
        Counters = [new("retries", "probes", "Probes that no owner acknowledged, and that were sent again.")],
    };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<SnoopCacheRules, SnoopLine>(default);
        host.Homes<SnoopHomeRules, SnoopEntry>(default);
    }
}
