using Cohsim.Engine;

namespace Cohsim.Networks.Routers;

internal enum ChannelChoice
{
    Class,
    Any,
    Block,
    Direction,
}

/// <summary>
/// Shares a link's virtual channels out among groups of packets (classes, blocks, directions, or all), and a group's among the
/// lanes of the routing. A set of channels is a bit mask.
/// </summary>
internal sealed class ChannelMap
{
    public const int MostChannels = 64;

    private readonly Share[] _shares;

    /// <exception cref="InputException">There are too few channels.</exception>
    public ChannelMap(NetworkPlan plan, Routing routing)
    {
        Settings settings = plan.Settings;
        Choice = settings.Get(RouterSettings.Choice);
        int groups = Choice switch { ChannelChoice.Class => plan.Classes, ChannelChoice.Direction => 2, _ => 1 };
        int adaptive = routing.IsAdaptive ? 1 : 0;
        Needed = groups * (routing.Lanes + adaptive);
        Count = settings.Get(RouterSettings.Channels) is > 0 and int given
            ? given
            : Math.Min(MostChannels, Choice == ChannelChoice.Class ? Math.Max(2 * groups, Needed) : 2 * Needed);
        Lanes = Count >= Needed ? routing.Lanes : 1;
        Check(plan, routing, groups);
        if (Choice == ChannelChoice.Block) groups = Count / Lanes;

        // With one channel in each lane, the packets of a group and a pair of nodes follow each other all the way.
        bool isSingleFile = Count == groups * Lanes && !routing.IsAdaptive && !routing.HasTies
            && (Lanes == 1 || plan.Order > MessageOrder.None || Choice == ChannelChoice.Block);
        Keeps = !isSingleFile || Choice == ChannelChoice.Direction ? MessageOrder.None
            : Choice == ChannelChoice.Block ? MessageOrder.Address
            : MessageOrder.Pair;
        _shares = new Share[groups];
        for (int group = 0; group < groups; group++)
        {
            int first = group * Count / groups, end = (group + 1) * Count / groups;
            int fixedEnd = routing.IsAdaptive ? first + Lanes : end, middle = (first + fixedEnd + 1) / 2;
            (ulong all, ulong lower) = (Range(first, end), Range(first, Lanes == 1 ? fixedEnd : middle));
            _shares[group] = new(
                isSingleFile ? lower : all, lower, Lanes == 1 ? lower : Range(middle, fixedEnd), Range(fixedEnd, end), all);
        }
    }

    public ChannelChoice Choice { get; }

    /// <summary>The virtual channels of a link.</summary>
    public int Count { get; }

    /// <summary>The count that gives each group all the lanes of its routing.</summary>
    public int Needed { get; }

    /// <summary>What to do if the channels are too few.</summary>
    public string Cure => Needed <= MostChannels
        ? $"give router.channels={Needed} or more"
        : $"{Needed} channels are needed and the most is {MostChannels}, so set router.channel_choice=any and router.channels=0";

    /// <summary>The routing's, or 1 if the channels are too few; only a small torus is then free of deadlock.</summary>
    public int Lanes { get; }

    public MessageOrder Keeps { get; }

    public int Groups => _shares.Length;

    public ref readonly Share this[int group] => ref _shares[group];

    public int GroupOf(in Packet packet) => Choice switch
    {
        ChannelChoice.Class => packet.Class,
        ChannelChoice.Direction => packet.IsResponse ? 1 : 0,
        ChannelChoice.Block => (int)((ulong)packet.Block % (ulong)_shares.Length),
        _ => 0,
    };

    private static ulong Range(int first, int end) => end == first ? 0 : ulong.MaxValue >> (64 - (end - first)) << first;

    private void Check(NetworkPlan plan, Routing routing, int groups)
    {
        Settings settings = plan.Settings;
        if (Choice != ChannelChoice.Class && plan.SinkRefuses && plan.Classes > 1)
        {
            throw settings.Refuse(
                "these nodes may refuse packets, so classes that share channels could deadlock; choose class",
                RouterSettings.Choice);
        }

        if (Choice == ChannelChoice.Block && (routing.IsAdaptive || routing.HasTies))
        {
            throw settings.Refuse(
                "a block keeps to one path only on fixed routes",
                RouterSettings.Choice, routing.IsAdaptive ? RouterSettings.Routing : RouterSettings.RandomTies);
        }

        if (Choice == ChannelChoice.Block && Count % Lanes != 0)
        {
            throw settings.Refuse(
                "on a torus each block needs two channels; give an even number", RouterSettings.Choice, RouterSettings.Channels);
        }

        if (Count < groups * (routing.IsAdaptive ? 2 : 1))
        {
            string who = groups > 1 ? $"each of the {groups} classes of messages" : "a packet";
            string what = routing.IsAdaptive ? "an adaptive channel and an escape" : "its own";
            string cure = Needed <= MostChannels ? $"give {Needed} or more, or 0 to fit" : Cure;
            throw settings.Refuse($"too few virtual channels, since {who} needs {what}; {cure}", RouterSettings.Channels);
        }
    }

    /// <summary>The channels of one group.</summary>
    /// <param name="Injection">From a node to its router.</param>
    /// <param name="Lower">Lane 0 of the fixed routes.</param>
    /// <param name="Upper">Lane 1.</param>
    /// <param name="Adaptive">For any shortest path.</param>
    /// <param name="Ejection">From a router to its node.</param>
    public readonly record struct Share(ulong Injection, ulong Lower, ulong Upper, ulong Adaptive, ulong Ejection);
}
