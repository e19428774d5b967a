using System.Numerics;
using Cohsim.Engine;

namespace Cohsim.Networks.Hierarchies;

// What the network tells of itself: statistics, hops, stalls and the audit.
internal sealed partial class OneCycleNetwork
{
    private static readonly Statistic
        NicDelay = new("nicDelay", "cycles", "The part of the mean latency that a tail waits at its source and in NICs"),
        IriDelay = new("iriDelay", "cycles", "The part of the mean latency that a tail waits in the interfaces between rings"),
        RetryDelay = new("retryDelay", "cycles", "The part of the mean latency before the copy that arrived was sent"),
        Lost = new("lost", "packets", "Copies and NACKs that found no room between two rings"),
        Nacks = new("nacks", "packets", "Copies sent because a NACK came back"),
        Timeouts = new("timeouts", "packets", "Copies sent because a timer expired"),
        Duplicates = new("duplicates", "packets", "Copies that arrived after another, and were discarded"),
        ChannelsLent = new("dynamicChannels", "channels", "Times that an urgent packet got a channel from a router's pool"),
        HeadsDropped = new("headsDropped", "flits", "Heads sent again because others had just emptied the pool");

    private long _flitsIn, _flitsOut, _hops, _nicWait, _iriWait, _retryWait;
    private long _lost, _nacks, _timeouts, _duplicates, _channelsLent, _headsDropped;

    public override void Report(StatGroup stats, long now)
    {
        base.Report(stats, now);
        long period = Plan.Clock.Period, whole = stats.Count(NetworkStatistics.Deliveries.Name) * Plan.CoreClock.Period;
        stats.Add(NetworkStatistics.Flits, _flitsIn);
        stats.Add(NetworkStatistics.Hops, _hops);
        stats.AddRatio(NicDelay, _nicWait * period, whole);
        if (_arbitration == Arbitration.RingFirst)
        {
            stats.AddRatio(IriDelay, _iriWait * period, whole);
            stats.AddRatio(RetryDelay, _retryWait * period, whole);
            stats.Add(Lost, _lost);
            stats.Add(Nacks, _nacks);
            stats.Add(Timeouts, _timeouts);
            stats.Add(Duplicates, _duplicates);
        }
        else
        {
            stats.Add(ChannelsLent, _channelsLent);
            stats.Add(HeadsDropped, _headsDropped);
        }

        ReportLinks(stats, Plan.Clock.CycleAt(now));
    }

    public override void Audit()
    {
        HashSet<int> worms = [];
        var (waiting, held) = (new uint[_ports.Length], new int[_ports.Length]);
        int[] owed = new int[_fifos.Length];
        foreach (Fifo fifo in _fifos.Where(fifo => fifo.IsStarted))
        {
            Require((held[fifo.Turn.Port] & fifo.Lane) == 0, "two worms hold one channel");
            held[fifo.Turn.Port] |= fifo.Lane;
            if (fifo.Target >= 0) owed[fifo.Target] += fifo.Left;
        }

        foreach ((int number, Fifo fifo) in _fifos.Index())
        {
            // A buffer has all the flits of its worms but those that have left it, and those still upstream.
            long flits = -owed[number];
            for (int worm = fifo.First; worm != None; worm = worm == fifo.Last ? None : _worms[worm].Next)
            {
                flits += worm == fifo.First ? fifo.Left : _worms[worm].Flits;
                worms.Add(worm);
            }

            if (flits != fifo.Count || fifo.Count > fifo.Capacity)
                Require(false, $"{_floor.NameOfBuffer(number)} has {fifo.Count} flits of {flits}, and room for {fifo.Capacity}");
            if (fifo.Count > 0) waiting[fifo.Turn.Port] |= fifo.Bit;
            bool isSpare = (_spareChannels[fifo.Station] & fifo.Bit) != 0;
            Require(isSpare == (fifo.Kind == BufferKind.Dynamic && fifo.First == None), "a dynamic channel is lost");
        }

        Require(_flitsIn - _flitsOut == _fifos.Sum(fifo => (long)fifo.Count), "flits were made or lost");
        Require(worms.Count == _worms.Count, "worms were made or lost");
        Require(worms.Select(worm => _worms[worm].Parcel).Distinct().Count() == _parcels.Count, "copies were made or lost");
        Require(_ports.Select(port => port.Waiting).SequenceEqual(waiting), "a port has lost track of its flits");
        Require(_ports.Select(port => port.Held).SequenceEqual(held), "a channel is held by no worm");

        static void Require(bool holds, string otherwise)
        {
            if (!holds) throw new SimulationException($"the network's audit failed: {otherwise}");
        }
    }

    protected override string DescribeStall()
    {
        List<int> cycle = CycleSearch.Find(_fifos.Length, Awaited);
        return cycle.Count == 0
            ? $"no buffers wait in a cycle; {_lost} copies and NACKs were dropped, and {_timeouts} timers expired"
            : "these buffers wait in a cycle, each for the next:\n" + string.Join('\n', cycle.Select(number =>
                $"  {_floor.NameOfBuffer(number)}, with {_fifos[number].Count} of {_fifos[number].Capacity} flits; " +
                $"the first is for node {_worms[_fifos[number].First].Destination}"));
    }

    /// <summary>The buffers that must move before one can: those that it would fill, or whose worms hold the way there.</summary>
    private List<int> Awaited(int number)
    {
        Fifo fifo = _fifos[number];
        if (fifo.Count == 0) return [];
        if (fifo.IsStarted)
            return fifo.Target >= 0 && _fifos[fifo.Target].Count >= _fifos[fifo.Target].Limit ? [fifo.Target] : [];
        List<int> awaited = [];
        for (int offset = 0; offset < fifo.Turn.Lanes; offset++)
        {
            int lane = 1 << (fifo.Turn.Lane + offset), ahead = fifo.Turn.Target + offset;
            int holder = Array.FindIndex(
                _fifos, fifo.Station * _floor.Slots, _floor.Slots,
                other => other.IsStarted && other.Turn.Port == fifo.Turn.Port && other.Lane == lane);
            if (holder >= 0) awaited.Add(holder);
            else if (fifo.Turn.Target >= 0 && _fifos[ahead].Count >= _fifos[ahead].Tight) awaited.Add(ahead);
        }

        return awaited;
    }

    private void ReportLinks(StatGroup stats, long cycles)
    {
        stats.AddRatio(NetworkStatistics.LinkUse, 0, 0);
        int levels = _arbitration == Arbitration.RingFirst ? _floor.Ports.Max(port => port.Level) + 1 : 0;
        StatGroup[] ofLevel = [.. Enumerable.Range(0, levels).Select(_ => stats.Item("levels"))];
        foreach ((int number, PortPlan port) in _floor.Ports.Index().Where(port => port.Item.To != None))
        {
            (long busy, long slots) = (_ports[number].Flits, cycles * (port.IsFast ? _rules.GlobalSpeed : 1));
            stats.AddRatio(NetworkStatistics.LinkUse, busy, slots);
            if (levels > 0) ofLevel[port.Level].AddRatio(NetworkStatistics.LinkUse, busy, slots);
            stats.Item("links", _floor.NameOfLink(number)).AddRatio(NetworkStatistics.Use, busy, slots);
        }
    }

    private void DescribeHop(in Fifo from, long cycle)
    {
        int to = _ports[from.Turn.Port].To;
        string channel = from.Lane == 0 ? "a dynamic channel" : $"channel {BitOperations.TrailingZeroCount(from.Lane)}";
        string way = to == None ? " for its node" : $" for {_floor.NameOf(to)} on {channel}";
        Tell(_parcels[_worms[from.First].Parcel], cycle, from.Station, "leaves", way);
    }

    private void Tell(in Parcel parcel, long cycle, int station, string what, string more = "")
    {
        if (_timers.IsOpen(parcel.Id, parcel.Serial) && IsFollowed(parcel.Id))
            Hop(parcel.Id, cycle, $"{what} {_floor.NameOf(station)}{more}");
    }
}
