using System.Runtime.InteropServices;
using Cohsim.Engine;

namespace Cohsim.Networks.Stepping;

/// <summary>Counts how often a packet overtakes others between the same two nodes, as Dai and Panda do.</summary>
internal sealed class Reordering(int nodes)
{
    public static readonly Setting<bool> Enabled = Setting.Flag(
        "interface.count_reordering", false, "Count the packets that a flit network brings out of order");

    private const int None = -1;

    private static readonly Statistic
        Arrivals = new("arrivals", "packets", "Packets that came off the network"),
        Overtaking = new("overtaking", "packets", "Those that came before an earlier one between the same two nodes"),
        Events = new("events", "packets", "Packets overtaken, once for each that overtook them"),
        SameBlock = new("sameBlockEvents", "packets", "The events in which both packets were about one line");

    // The packets under way between two nodes form a list from the newest back.
    private readonly Dictionary<int, int> _newest = [];
    private (int Earlier, long Block)[] _links = new (int, long)[64];
    private long _arrivals, _overtaking, _events, _sameBlock;

    public void Sent(int id, in Transit transit)
    {
        if (id >= _links.Length) Array.Resize(ref _links, 2 * id);
        ref int newest = ref CollectionsMarshal.GetValueRefOrAddDefault(_newest, PairOf(transit), out bool known);
        _links[id] = (known ? newest : None, transit.Packet.Block);
        newest = id;
    }

    public void Left(int id, in Transit transit)
    {
        ref int link = ref CollectionsMarshal.GetValueRefOrNullRef(_newest, PairOf(transit));
        while (link != id) link = ref _links[link].Earlier;
        link = _links[id].Earlier;
        if (transit.IsDropped) return;

        _arrivals++;
        if (link != None) _overtaking++;
        for (int earlier = link; earlier != None; earlier = _links[earlier].Earlier)
        {
            _events++;
            if (_links[earlier].Block == transit.Packet.Block) _sameBlock++;
        }
    }

    public void Report(StatGroup stats)
    {
        stats.Add(Arrivals, _arrivals);
        stats.Add(Overtaking, _overtaking);
        stats.Add(Events, _events);
        stats.Add(SameBlock, _sameBlock);
    }

    private int PairOf(in Transit transit) => (transit.Packet.Source * nodes) + transit.Destination;
}
