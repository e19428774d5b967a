using Cohsim.Engine;
using Cohsim.Machines.Coherence;
using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>Finds what no host could honour in a protocol's name, traits and settings.</summary>
internal static class Declarations
{
    /// <summary>A byte has a bit for each, and the machine keeps one for memory's messages.</summary>
    public const int MostVirtualNetworks = 7;

    /// <summary>The machine numbers its own kinds down from 255.</summary>
    public static int MostKinds => (int)Enum.GetValues<OwnKind>().Min();

    /// <summary>Each fault with its cure, to follow the protocol's name. Only the first is safe to ask for.</summary>
    public static IEnumerable<string> Faults(
        string? name, string? summary, ProtocolTraits? traits, IEnumerable<Setting?>? settings)
    {
        if (!IsName(name)) yield return $"has the Name {Spelling.Quote(name ?? "")}; use letters, digits, '-', '_' and '.'";
        if (!IsLine(summary)) yield return "has no Summary of one line; give it one";
        if (traits?.VirtualNetworks is null || traits.Messages is null || traits.Counters is null)
            yield return "has null in its Traits; fill them in";
        if (settings is null) yield return "has null for its Settings; return [] if there are none";
        foreach (string fault in Faults(traits!).Concat(settings!.SelectMany(Faults))) yield return fault;
    }

    private static IEnumerable<string> Faults(ProtocolTraits traits)
    {
        int networks = traits.VirtualNetworks.Count;
        if (networks is 0 or > MostVirtualNetworks)
            yield return $"declares {networks} virtual networks; it may have 1 to {MostVirtualNetworks}";
        if (traits.Messages.Count == 0 || traits.Messages.Count > MostKinds)
            yield return $"declares {traits.Messages.Count} kinds of message; it may have 1 to {MostKinds}";
        if (!Enum.IsDefined(traits.Order)) yield return $"declares the order {traits.Order}; use a member of MessageOrder";
        if (traits.OrderedNetworks is []) yield return "has an empty list of OrderedNetworks; name some, or give null for all";
        foreach (int network in (traits.OrderedNetworks ?? []).Where(network => (uint)network >= networks))
            yield return $"wants order on virtual network {network}; it declares only 0 to {networks - 1}";
        if ((uint?)traits.SingleQueue >= networks)
            yield return $"has a single queue for virtual network {traits.SingleQueue}; it declares only 0 to {networks - 1}";
        if (!Enum.IsDefined(traits.Probes)) yield return $"declares the probes {traits.Probes}; use a member of ProbeSenders";
        if (traits is { Snoops: true, Probes: not ProbeSenders.None }) yield return "needs both a bus and a ring; declare one";
        if (traits.CacheSets is < 0 or > ProtocolTraits.MostCacheSets)
            yield return $"declares {traits.CacheSets} sets at a cache; it may have 0 to {ProtocolTraits.MostCacheSets}";
        if (traits.Backlog < 0) yield return $"declares a backlog of {traits.Backlog}; it may be 0 or more, or null";
        foreach (string fault in Faults("counter", traits.Counters.Select(counter => counter?.Name))) yield return fault;
        foreach (Statistic counter in traits.Counters.Where(counter => !counter.Name.All(char.IsAsciiLetterOrDigit)))
            yield return $"declares the counter {Spelling.Quote(counter.Name)}; use letters and digits";
        foreach (string fault in Faults("virtual network", traits.VirtualNetworks)) yield return fault;
        foreach (string fault in Faults("kind of message", traits.Messages.Select(kind => kind?.Name))) yield return fault;
        foreach (MessageKind kind in traits.Messages)
        {
            if (kind.VirtualNetwork < 0 || kind.VirtualNetwork >= networks)
                yield return $"puts {kind.Name} on virtual network {kind.VirtualNetwork}; it declares only 0 to {networks - 1}";
            if (!Enum.IsDefined(kind.Role)) yield return $"gives {kind.Name} the role {kind.Role}; use a member of MessageRole";
            if (!Enum.IsDefined(kind.Hint)) yield return $"gives {kind.Name} the route {kind.Hint}; use a member of HintRoute";
            if (kind is { IsBestEffort: true, Hint: HintRoute.None })
                yield return $"lets the network drop {kind.Name}, which is no hint; give it a Hint route";
            if (kind.ReturnsAs is byte back && traits.Messages.ElementAtOrDefault(back) is not { Role: MessageRole.Other })
                yield return $"has {kind.Name} return as kind {back}; that must be a declared kind with the role Other";
            if (kind is { ReturnsAs: not null } and ({ Hint: not HintRoute.None } or { TakesNote: true }))
                yield return $"makes {kind.Name} a probe, which can be no hint and takes no note; declare only one of them";
        }
    }

    private static IEnumerable<string> Faults(string what, IEnumerable<string?> names)
    {
        HashSet<string?> seen = [];
        foreach (string? name in names)
        {
            if (!IsLine(name)) yield return $"declares a {what} without a name of one line; give it one";
            if (!seen.Add(name)) yield return $"declares the {what} '{name}' twice; rename one";
        }
    }

    private static IEnumerable<string> Faults(Setting? setting)
    {
        if (setting is null) yield return "has null among its Settings; keep each in a static field, declared before it is used";
        if (!IsName(setting!.Key))
            yield return $"declares the setting {Spelling.Quote(setting.Key ?? "")}; use letters, digits, '-', '_' and '.'";
        if (!IsLine(setting.Meaning)) yield return $"gives the setting '{setting.Key}' no meaning of one line; give it one";
        if (!AllowsItsDefault(setting))
            yield return $"gives the setting '{setting.Key}' the default {setting.DefaultText}; it allows {setting.RangeText}";
    }

    // A result records the default, and could not be run again.
    private static bool AllowsItsDefault(Setting setting)
    {
        try
        {
            setting.Parse(setting.DefaultText);
            return true;
        }
        catch (FormatException)
        {
            return false;
        }
    }

    private static bool IsName(string? text) =>
        text is [var first, ..] && char.IsLetterOrDigit(first)
        && text.All(one => char.IsLetterOrDigit(one) || "-_.".Contains(one));

    private static bool IsLine(string? text) => !string.IsNullOrWhiteSpace(text) && !text.Any(char.IsControl);
}
