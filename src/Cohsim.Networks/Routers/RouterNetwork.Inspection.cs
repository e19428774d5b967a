using Cohsim.Engine;

namespace Cohsim.Networks.Routers;

// What the network tells of itself: statistics, hops, stalls and its audit.
internal sealed partial class RouterNetwork
{
    public override void Report(StatGroup stats, long now)
    {
        base.Report(stats, now);
        long cycles = Plan.Clock.CycleAt(now);
        stats.Add(NetworkStatistics.Flits, _sources.Sum(source => _ports[source.Port].Flits));
        stats.Add(NetworkStatistics.Hops, _hops);
        stats.AddRatio(NetworkStatistics.LinkUse, 0, 0);
        foreach (int far in _farEnds)
        {
            if (far >= _firstEjection) continue;
            Port port = _ports[far];
            stats.AddRatio(NetworkStatistics.LinkUse, port.Flits, cycles);
            stats.Item("links", $"{_wiring.Links[port.Origin]}").AddRatio(NetworkStatistics.Use, port.Flits, cycles);
        }

        for (int node = 0; node < _sources.Length; node++)
        {
            StatGroup ports = stats.Item("ports");
            ports.AddRatio(NetworkStatistics.InjectionUse, _ports[_sources[node].Port].Flits, cycles);
            ports.AddRatio(NetworkStatistics.EjectionUse, _ports[_firstEjection + node].Flits, cycles);
        }
    }

    public override void Audit()
    {
        int[] flying = new int[_channels.Length], returning = new int[_credits.Length], owed = new int[_channels.Length];
        int[] holders = new int[_channels.Length];
        foreach (int channel in _flitsDue.Pending) flying[channel]++;
        foreach (int credit in _creditsDue.Pending) _ = credit >= 0 ? returning[credit]++ : holders[~credit]++;
        for (int queue = 0; queue < _queues.Length; queue++)
        {
            if (_queues[queue] is { Left: > 0 } sending)
                owed[(_sources[queue / _map.Groups].Port << _shift) + sending.Channel] += sending.Left;
        }

        foreach (int index in AllChannels().Where(IsRouted))
        {
            owed[_channels[index].Target] += _channels[index].Left;
            holders[_channels[index].Target]++;
        }

        foreach (int index in AllChannels())
        {
            (Port port, Channel channel) = (_ports[index >> _shift], _channels[index]);
            int credit = port.FirstCredit + NumberOf(index);
            int buffered = port.Kind == PortKind.BufferedLink ? _design.OutputFlits - _credits[index] : 0;
            int slots = _credits[credit] + returning[credit] + flying[index] + channel.Flits;
            Require(slots == _design.InputFlits && _credits[credit] >= 0 && _credits[index] >= 0, "credits");
            Require(holders[index] == ((port.Free & BitOf(index)) == 0 ? 1 : 0), "owners");
            Require(channel.Flits > 0 == ((port.Occupied & BitOf(index)) != 0), "marks");

            // The flits that its packets have still to pass are in it, or on their way.
            int due = IsRouted(index) ? channel.Left - _worms[channel.First].Flits : 0;
            for (int id = channel.First; id != Worm.None; id = id == channel.Last ? Worm.None : _worms[id].Next)
                due += _worms[id].Flits;
            Require(port.Kind == PortKind.Ejection || due == channel.Flits + flying[index] + buffered + owed[index], "flits");

            void Require(bool holds, string what)
            {
                if (!holds) throw new SimulationException($"the {what} of {NameOf(index)} do not add up");
            }
        }
    }

    protected override string DescribeStall()
    {
        List<int> chain = [];
        int next = AllChannels().FirstOrDefault(index => _channels[index].Flits > 0, -1);
        for (; next >= 0 && !chain.Contains(next); next = BlockerOf(next)) chain.Add(next);
        IEnumerable<string> lines = chain.Skip(next < 0 ? 0 : chain.IndexOf(next)).Select(index =>
            $"  {NameOf(index)} holds {_channels[index].Flits} of {_design.InputFlits} flits" +
            (_channels[index].First is not Worm.None and int id
                ? $", first a packet from node {this[id].Packet.Source} to node {this[id].Destination}"
                : ""));
        return $"each buffer waits for the next{(next < 0 ? "" : ", and the last for the first")}:\n{string.Join('\n', lines)}";
    }

    /// <summary>The channel that must move before this one can, or -1.</summary>
    private int BlockerOf(int index)
    {
        Channel channel = _channels[index];
        if (IsRouted(index)) return channel.Target;
        if (!channel.KnowsExit) return -1;
        Router router = _routers[_ports[index >> _shift].Router];
        int wanted = (_farEnds[router.FirstOutput + channel.Exit] << _shift)
            + Lowest(FixedChannels(in router, in channel, in _worms[channel.First]));
        return _channels[wanted].Flits > 0
            ? wanted
            : AllChannels().FirstOrDefault(other => IsRouted(other) && _channels[other].Target == wanted, -1);
    }

    private IEnumerable<int> AllChannels() => Enumerable.Range(0, _channels.Length).Where(index => NumberOf(index) < _map.Count);

    private bool IsRouted(int channel) => (_ports[channel >> _shift].Routed & BitOf(channel)) != 0;

    private string NameOf(int channel) => $"channel {NumberOf(channel)} " + _ports[channel >> _shift] switch
    {
        { Kind: PortKind.Injection } port => $"from node {port.Origin} to router {port.Router}",
        { Kind: PortKind.Ejection } port => $"from router {port.Router} to node {port.Origin}",
        Port port => $"of link {_wiring.Links[port.Origin]}",
    };

    private void DescribeInjection(int id, int port, int number) =>
        Hop(id, _now, $"leaves node {_ports[port].Origin} for router {_ports[port].Router} on channel {number}");

    private void DescribeCrossing(in Router router, in Channel channel)
    {
        if (channel.Left != _worms[channel.First].Flits || !IsFollowed(channel.First)) return;
        Port far = _ports[channel.Target >> _shift];
        string next = far.Kind == PortKind.Ejection ? $"node {far.Origin}" : $"router {far.Router}";
        Hop(channel.First, _now, $"leaves router {router.Number} for {next} on channel {NumberOf(channel.Target)}");
    }
}
