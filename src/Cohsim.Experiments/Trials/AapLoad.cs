using Cohsim.Engine;
using Cohsim.Networks.Aap;

namespace Cohsim.Experiments.Trials;

/// <summary>
/// The paper's three sequences of messages, within its limits, on the timed rings. The last port of each node is a memory, and
/// the others are processors. A port queues four commands, and has one output register.
/// </summary>
internal sealed class AapLoad
{
    private const int QueueDepth = 4, MemoryCycles = 8, Doublewords = 4, MostMisses = 2;

    private static readonly Statistic
        Misses = new("misses", "misses", "Misses finished"),
        MissLatency = new("missLatency", "cycles", "Mean node cycles from a miss until its last doubleword"),
        Writes = new("writes", "commands", "Writes absorbed"),
        Operations = new("operations", "operations", "Coherence operations finished"),
        Occupancy = new("commandSlotUse", "fraction", "The share of command slots that hold a command, while processors issue");

    private readonly AapBench _bench;
    private readonly AapMix _mix;
    private readonly Port[] _ports;
    private readonly int[] _processors, _memories;
    private long _misses, _missCycles, _writes, _operations;

    private AapLoad(Settings settings, AapMix mix)
    {
        (_bench, _mix) = (new(settings), mix);
        (int tiles, int each) = (_bench.Network.Plan.Nodes, _bench.Shape.Ports);
        _ports = [.. Enumerable.Range(0, tiles).Select(tile => new Port(new(_bench.Network.Plan.Seed, "aap-load", tile)))];
        _memories = [.. Enumerable.Range(0, tiles).Where(tile => tile % each == each - 1)];
        _processors = [.. Enumerable.Range(0, tiles).Except(_memories)];
        if (_processors.Length < 2) throw settings.Refuse("this trial needs processors beside the memories", AapSettings.Ports);
        _bench.HasRoom = tile => _ports[tile].Input.Count < QueueDepth;
        _bench.Arrived = Receive;
    }

    private enum Purpose
    {
        Write,
        Coherence,
        Answer,
        Miss,
        Read,
        Data,
    }

    private bool IsBusy => _bench.Network.UnderWay > 0 || _ports.Any(port => port.Input.Count > 0);

    /// <summary>The processors issue for the cycles given, and then all that they began is finished.</summary>
    /// <exception cref="SimulationException">The rings have deadlocked.</exception>
    public static StatGroup Measure(Settings settings, AapMix mix, CancellationToken cancellation) =>
        new AapLoad(settings, mix).Run(cancellation);

    // A tag has the purpose, the requester, and which of its two misses is meant.
    private static int Tag(Purpose purpose, int requester, int miss = 0) => (int)purpose | (miss << 3) | (requester << 4);

    private static (Purpose Purpose, int Requester, int Miss) Untag(int tag) => ((Purpose)(tag & 7), tag >> 4, (tag >> 3) & 1);

    private StatGroup Run(CancellationToken cancellation)
    {
        StatGroup stats = new();
        Slot[] slots = _bench.Network.Rings.Slots;
        int commandSlots = slots.Count(slot => slot.Carries == Kinds.Both);
        for (; _bench.Cycle < _mix.Cycles || IsBusy; _bench.Run())
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (int tile in _processors) RunProcessor(tile);
            foreach (int tile in _memories) RunMemory(tile);
            if (_bench.Cycle >= _mix.Cycles) continue;
            stats.AddRatio(Occupancy, slots.Count(slot => slot.Message.IsCommand), commandSlots);
        }

        _bench.Drain();
        stats.Add(Misses, _misses);
        stats.AddRatio(MissLatency, _missCycles, _misses);
        stats.Add(Writes, _writes);
        stats.Add(Operations, _operations);
        _bench.Network.Report(stats.Group("network"), _bench.Network.Plan.Clock.TimeOf(_bench.Cycle));
        return stats;
    }

    private void RunProcessor(int tile)
    {
        Port port = _ports[tile];
        bool free = _bench.Network.WaitingAt(tile) == 0;
        if (free && _bench.Cycle < _mix.Cycles && !_bench.Network.IsSwapping(tile)) free = !Issue(tile, port);
        if (!port.Input.TryPeek(out int tag)) return;
        (Purpose purpose, int requester, _) = Untag(tag);
        if (purpose == Purpose.Coherence && !free) return;
        port.Input.Dequeue();
        if (purpose == Purpose.Coherence) _bench.Send(tile, requester, Kinds.Command, Tag(Purpose.Answer, requester));
        else if (purpose == Purpose.Answer) (port.InOperation, _operations) = (false, _operations + 1);
        else _writes++;
    }

    private bool Issue(int tile, Port port)
    {
        int miss = Array.IndexOf(port.Awaited, 0);
        if (miss >= 0 && port.Draws(_mix.Misses))
        {
            (port.Awaited[miss], port.Began[miss]) = (Doublewords, _bench.Cycle);
            int memory = port.Pick(_memories, tile);
            for (int read = 0; read < (_mix.Split ? Doublewords : 1); read++)
                _bench.Send(tile, memory, Kinds.Command, Tag(_mix.Split ? Purpose.Read : Purpose.Miss, tile, miss));
        }
        else if (!port.InOperation && port.Draws(_mix.Coherence))
        {
            port.InOperation = true;
            _bench.Send(tile, port.Pick(_processors, tile), Kinds.Command, Tag(Purpose.Coherence, tile));
        }
        else if ((_mix.Flush && tile < _memories[0]) || port.Draws(_mix.Writes))
        {
            int target = _mix.Flush ? _memories[0] : port.Pick(_mix.WritesToProcessors ? _processors : _memories, tile);
            _bench.Send(tile, target, Kinds.Command, Tag(Purpose.Write, tile));
        }
        else
        {
            return false;
        }

        return true;
    }

    /// <summary>A memory spends a fixed time on each command, and then sends a response in each cycle that it can.</summary>
    private void RunMemory(int tile)
    {
        Port port = _ports[tile];
        if (!port.Input.TryPeek(out int tag) || ++port.Served < MemoryCycles) return;
        (Purpose purpose, int requester, int miss) = Untag(tag);
        if (purpose == Purpose.Write)
        {
            _writes++;
        }
        else
        {
            if (_bench.Network.WaitingAt(tile) > 0) return;
            _bench.Send(tile, requester, Kinds.Response, Tag(Purpose.Data, requester, miss));
            if (purpose == Purpose.Miss && ++port.Responded < Doublewords) return;
        }

        (port.Served, port.Responded) = (0, 0);
        port.Input.Dequeue();
    }

    private void Receive(int tag, int tile)
    {
        Port port = _ports[tile];
        (Purpose purpose, _, int miss) = Untag(tag);
        if (purpose != Purpose.Data) port.Input.Enqueue(tag);
        else if (--port.Awaited[miss] == 0)
            (_misses, _missCycles) = (_misses + 1, _missCycles + _bench.Cycle + 1 - port.Began[miss]);
    }

    private sealed class Port(SeededRandom random)
    {
        public Queue<int> Input { get; } = new();

        /// <summary>For each miss, the doublewords still to come.</summary>
        public int[] Awaited { get; } = new int[MostMisses];

        public long[] Began { get; } = new long[MostMisses];

        public bool InOperation { get; set; }

        public int Served { get; set; }

        public int Responded { get; set; }

        public bool Draws(int percent) => random.Below(100) < percent;

        public int Pick(int[] tiles, int self)
        {
            int tile;
            do tile = tiles[random.Below(tiles.Length)];
            while (tile == self);
            return tile;
        }
    }
}
