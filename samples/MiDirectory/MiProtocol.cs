using Cohsim.Engine;
using Cohsim.Protocols;

namespace MiDirectory;

/// <summary>The messages. A kind is one byte, and is its own index in the traits below.</summary>
internal enum Kind : byte
{
    /// <summary>A cache asks for the line.</summary>
    Get,

    /// <summary>A cache gives up the line, with its data.</summary>
    Put,

    /// <summary>The home asks the owner to return the line.</summary>
    Recall,

    /// <summary>The line, from the home to a new owner or from a recalled owner to the home.</summary>
    Data,

    /// <summary>The home has dealt with a <see cref="Put"/>.</summary>
    PutAck,
}

/// <summary>
/// The smallest useful directory protocol. One cache at a time has a line, whether to read or to write, and the line
/// always travels by way of its home. Cohsim finds this class because it is public and needs no arguments.
/// </summary>
public sealed class MiProtocol : Protocol
{
    // A stalled message holds up those behind it, so one that may stall must not share a network with one that it waits for.
    private const int Request = 0, Forward = 1, Response = 2;

    private static readonly Setting<bool> CheckOwner = Setting.Flag(
        "mi.check_owner", true, "Whether the home ignores a write-back from a cache that no longer owns the line.");

    public override string Name => "mi";

    public override string Summary => "Directory with one copy of each line, for readers and writers alike.";

    public override IReadOnlyList<Setting> Settings => [CheckOwner];

    // No Order is given, so the network may deliver in any order, and the checker tries them all.
    public override ProtocolTraits Traits { get; } = new(
        ["request", "forward", "response"],
        [
            new(nameof(Kind.Get), Request, MessageRole.Request), // may need a new directory entry
            new(nameof(Kind.Put), Request),
            new(nameof(Kind.Recall), Forward, MessageRole.Intervention), // takes a line that a core may be using
            new(nameof(Kind.Data), Response),
            new(nameof(Kind.PutAck), Response),
        ]);

    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<CacheRules, CacheState>(new());
        host.Homes<HomeRules, HomeEntry>(new(settings.Get(CheckOwner)));
    }
}
