using Cohsim.Engine;

namespace Cohsim.Protocols.Directories;

/// <summary>
/// Invalidating directory protocols with three-hop forwarding, which need no order from the network. States are
/// named as in Nagarajan, Sorin, Hill and Wood, "A Primer on Memory Consistency and Cache Coherence".
/// </summary>
/// <remarks>
/// Two rules replace the ordered network of that book. A home that forwards a request serves nothing else for the
/// line until it hears that the owner has acted, so nothing overtakes a forward. And a cache never stalls an
/// invalidation, so it is safe to send one to a cache that has no copy.
/// </remarks>
internal sealed class DirectoryProtocol(string name, string summary, bool exclusive, bool owned) : Protocol
{
    private const int Request = 0, Forward = 1, Response = 2;

    private static readonly Setting<bool> SilentEvictions = Setting.Flag(
        "directory.silent_evictions", true, "Whether a cache drops a shared copy without telling the home.");

    public static DirectoryProtocol Msi { get; } =
        new("dir-msi", "Directory with modified, shared and invalid lines.", exclusive: false, owned: false);

    public static DirectoryProtocol Mesi { get; } =
        new("dir-mesi", "Directory; the first reader gets the line exclusively and may write it at once.", exclusive: true,
            owned: false);

    public static DirectoryProtocol Moesi { get; } =
        new("dir-moesi", "Directory; as dir-mesi, and a dirty line is shared without writing it back.", exclusive: true,
            owned: true);

    public override string Name => name;

    public override string Summary => summary;

    public override IReadOnlyList<Setting> Settings => [.. SharerEncoding.Settings, SilentEvictions];

    public override ProtocolTraits Traits { get; } = new(
        ["request", "forward", "response"],
        [
            new(nameof(Kind.GetS), Request, MessageRole.Request),
            new(nameof(Kind.GetM), Request, MessageRole.Request),
            new(nameof(Kind.Upgrade), Request, MessageRole.Request),
            new(nameof(Kind.PutS), Request),
            new(nameof(Kind.PutE), Request),
            new(nameof(Kind.PutM), Request),
            new(nameof(Kind.FwdGetS), Forward, MessageRole.Intervention),
            new(nameof(Kind.FwdGetM), Forward, MessageRole.Intervention),
            new(nameof(Kind.Inv), Forward, MessageRole.Intervention),
            new(nameof(Kind.Recall), Forward, MessageRole.Intervention),
            new(nameof(Kind.Data), Response),
            new(nameof(Kind.DataE), Response),
            new(nameof(Kind.AckCount), Response),
            new(nameof(Kind.InvAck), Response),
            new(nameof(Kind.PutAck), Response),
            new(nameof(Kind.OwnerData), Response),
            new(nameof(Kind.OwnerClean), Response),
            new(nameof(Kind.OwnerKeeps), Response),
            new(nameof(Kind.Unblock), Response),
        ])
    { StarvationFree = true };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<CacheRules, CacheLine>(new(owned, settings.Get(SilentEvictions)));
        var encoding = SharerEncoding.From(settings);
        host.Homes<HomeRules, HomeEntry>(new(exclusive, encoding));
        host.Invariant<CacheLine, HomeEntry>("once its messages have arrived, the home knows of every copy", KnowsEveryCopy);
        if (encoding.HasGroups) host.NotSymmetric();
    }

    private static bool KnowsEveryCopy(LineView<CacheLine, HomeEntry> line)
    {
        if (!line.Messages.IsEmpty) return true;
        for (int index = 0; index < line.Caches.Length; index++)
        {
            NodeId cache = line.IdOf(index);
            CacheState state = line.Caches[index].State;
            if (state == CacheState.S && !line.Sharers.Contains(cache)) return false;
            if (state is CacheState.E or CacheState.O or CacheState.M && line.Entry.Owner != cache) return false;
        }

        return true;
    }
}
