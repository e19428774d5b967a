using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Probes;
using Cohsim.Networks;
using Cohsim.Networks.Buses;
using Cohsim.Networks.Packets;
using Cohsim.Networks.Slotted;
using Cohsim.Networks.Stepping;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>Messages of the machine's own, numbered down from the top so that they clash with no protocol's.</summary>
internal enum OwnKind : byte
{
    MemoryRead = 251,
    MemoryWrite,
    MemoryData,
    MemoryAck,

    /// <summary>From a controller to itself, outside the network: look at this line again.</summary>
    Reminder,
}

/// <summary>Carries messages within a domain: puts them on the network, counts them, and schedules their arrival.</summary>
internal sealed class Fabric : IPacketSink
{
    public static readonly Setting<long> HeaderSize = Setting.Size(
        "network.header", "8B", "1B", "256B", "Size of a message without data; one with data adds a line.");

    private static readonly Statistic Messages = new(
        "messages", "messages",
        "Messages sent; a multicast counts for each receiver, a broadcast once.");

    private static readonly Statistic Broadcasts = new(
        "broadcasts", "messages", "Those that all other nodes see: requests on a snooping bus, and probes round a ring.");

    private static readonly Statistic Bytes = new("bytes", "bytes", "Size of those messages, headers included.");

    private static readonly Statistic Requests = new(
        "requests", "messages", "The messages that ask a home for a line, or may take or change a cache's copy.");

    private readonly EventQueue _events;
    private readonly Network _network;
    private readonly Domain _domain;
    private readonly Traffic[] _traffic = new Traffic[256];
    private readonly string?[] _names = new string?[256];
    private readonly LineTable?[] _tables;
    private readonly string[] _classes;
    private readonly int[] _receivers;
    private readonly int _firstTile;
    private readonly int _headerBytes;
    private readonly int _lineBytes;
    private readonly int _noteBytes;
    private long _broadcasts;

    public Fabric(MemorySystem system, Domain domain, Func<NetworkPlan, Network> build)
    {
        (MachineSettings machine, ProtocolTraits traits, int nodes) = (system.Machine, domain.Traits, domain.Nodes);
        (_events, _domain, _firstTile, _tables) = (system.Events, domain, domain.FirstTile, system.Tables);
        Ideal = system.Ideal is null ? null : new(_events);
        _headerBytes = (int)machine.Values.Get(HeaderSize);
        _lineBytes = machine.LineBytes;
        _noteBytes = traits.Messages.Any(kind => kind.TakesNote) ? (nodes + 31) / 32 * 4 : 0;
        int mostBytes = _headerBytes + _lineBytes + _noteBytes;
        _receivers = new int[nodes];
        _classes = [.. traits.VirtualNetworks, "memory"];
        Plan = new(machine.Values, nodes, machine.Clock, this)
        {
            Classes = _classes.Length,
            Order = traits.Order,
            OrderedClasses = traits.OrderedBits,
            MostBytes = mostBytes,
            HeaderBytes = _headerBytes,
            HasBestEffort = traits.Messages.Any(kind => kind.IsBestEffort),
            Seed = machine.Seed,
        };
        _network = build(Plan);
        if (Plan.HasBestEffort)
        {
            Clock clock = NetworkSettings.ClockFor(machine.Values, machine.Clock);
            StaleAfter = clock.TimeOf(machine.Values.Cycles(SpareTime.StaleAfter, clock));
        }

        Bus = _network as BusNetwork;
        Steps = _network is SteppedNetwork stepped ? new(stepped, _events) : null;
        Pool = new(machine.LineBytes, nodes);
        Laps = _network is SlottedRing ? new(Pool, nodes) : null;
        Interventions = new ArrivalTimes[_firstTile + nodes];
        for (int tile = _firstTile; tile < Interventions.Length; tile++)
            Interventions[tile] = traits.Snoops && tile > _firstTile ? Interventions[_firstTile] : new();
        for (int kind = 0; kind < traits.Messages.Count; kind++)
            Declare(kind, traits.Messages[kind], isResponse: traits.Messages[kind].Role == MessageRole.Other);
        for (OwnKind kind = OwnKind.MemoryRead; kind < OwnKind.Reminder; kind++)
            Declare((int)kind, new($"{kind}", _classes.Length - 1), isResponse: kind >= OwnKind.MemoryData);
    }

    public MessagePool Pool { get; }

    /// <summary>What a network must offer to carry this machine's packets.</summary>
    public NetworkPlan Plan { get; }

    public PacketRecorder? Recorder { get; set; }

    /// <summary>The network, if it is a bus. Then homes and memory are all on its far side, and talk without it.</summary>
    public BusNetwork? Bus { get; }

    /// <summary>Whether the protocol has messages that should go last and be dropped, which this network cannot do.</summary>
    public bool IgnoresBestEffort => StaleAfter > 0 && _network is not PacketNetwork;

    /// <summary>How long a best-effort message may wait, in picoseconds; 0 if all messages are alike.</summary>
    public long StaleAfter { get; }

    /// <summary>Null unless the network moves flits.</summary>
    public NetworkSteps? Steps { get; }

    /// <summary>Null unless the network is a slotted ring.</summary>
    public LapCounter? Laps { get; }

    /// <summary>Null unless some accesses are ideal.</summary>
    public IdealLane? Ideal { get; }

    /// <summary>By a cache's tile, the earliest that the interventions on their way to it can arrive.</summary>
    /// <remarks>Snooping caches share one list.</remarks>
    public ArrivalTimes[] Interventions { get; }

    public MessageRole RoleOf(byte kind) => _traffic[kind].Role;

    public int ClassOf(byte kind) => _traffic[kind].Class;

    public bool UpdatesWord(byte kind) => _traffic[kind].UpdatesWord;

    public bool LocksCopy(byte kind) => _traffic[kind].LocksCopy;

    public bool TakesNote(byte kind) => _traffic[kind].TakesNote;

    public bool IsBestEffort(byte kind) => _traffic[kind].IsBestEffort;

    public string NameOf(byte kind) => _names[kind] ?? $"{(OwnKind)kind}";

    /// <inheritdoc cref="Network.Lookahead"/>
    public long Lookahead(long sendDelay) => _network.Lookahead(sendDelay);

    public void Send(int message, long departure)
    {
        ref Envelope envelope = ref Pool[message];
        byte kind = envelope.Body.Kind;
        if (envelope.IsIdeal && !Ideal!.MustFollow(in envelope, ClassOf(kind)))
        {
            long arrival = Ideal.ArrivalOf(in envelope, ClassOf(kind), Intervenes(in envelope));
            if (envelope.AlsoHome) CopyToHome(message, arrival);
            Schedule(message, arrival, foreseen: false);
        }
        else if (Bus is not null && kind >= (byte)OwnKind.MemoryRead)
        {
            _events.Schedule(departure, envelope.To.Number, envelope.From.Number, message);
        }
        else if (Bus is { Count: > 1 })
        {
            _domain.Bus!.Carry(message, _headerBytes + (envelope.HasData ? _lineBytes : 0), departure);
        }
        else
        {
            if (Steps is not null) Foresee(in envelope, departure);
            Packet packet = PacketOf(message, in envelope, receivers: 1);
            Recorder?.Record(packet, envelope.To.Tile, _events.Now, departure);
            _network.Send(packet, envelope.To.Tile - _firstTile, _events.Now, departure);
            Steps?.Schedule();
        }
    }

    /// <summary>Sends a message on one of a cluster's buses.</summary>
    public void SendOn(int bus, int message, long departure) => Bus!.Transfer(
        bus, PacketOf(message, in Pool[message], receivers: 1), [Pool[message].To.Tile - _firstTile], _events.Now, departure);

    /// <inheritdoc cref="Network.TimeAlone"/>
    public long? TimeOfLine(int source, int destination) => _network.TimeAlone(source, destination, _headerBytes + _lineBytes);

    /// <summary>Counts a message, and has it arrive at a time without taking the network.</summary>
    public void SendAside(int message, long arrival)
    {
        PacketOf(message, in Pool[message], receivers: 1);
        Schedule(message, arrival, foreseen: false);
    }

    /// <summary>Counts a request that all nodes of a bus see, and gives its size.</summary>
    public int CountBroadcast(byte kind, int dataBytes)
    {
        _broadcasts++;
        _traffic[kind].Messages++;
        _traffic[kind].Bytes += _headerBytes + dataBytes;
        return _headerBytes + dataBytes;
    }

    /// <summary>Counts a probe, once. A recording has it as a packet to the last node of its lap.</summary>
    public Packet PacketOfProbe(int probe, long departure)
    {
        _broadcasts++;
        Packet packet = PacketOf(probe, in Pool[probe], receivers: 1);
        Recorder?.Record(packet, (packet.Source + Plan.Nodes - 1) % Plan.Nodes, _events.Now, departure);
        return packet;
    }

    /// <summary>Sends copies of a message to a set of caches.</summary>
    public void Multicast(int message, NodeSet caches, long departure)
    {
        Span<int> receivers = caches.CopyTo(_receivers);
        if (receivers.IsEmpty)
        {
            Pool.Free(message);
            return;
        }

        ref Envelope envelope = ref Pool[message];
        envelope.Copies = (short)receivers.Length;
        if (Steps is not null)
        {
            foreach (int receiver in receivers) Foresee(envelope with { To = new(Part.Cache, receiver) }, departure);
        }

        Packet packet = PacketOf(message, in envelope, receivers.Length);
        Recorder?.Record(packet, receivers, _events.Now, departure);
        _network.Multicast(packet, receivers, _events.Now, departure);
        Steps?.Schedule();
    }

    /// <summary>Has a controller look at a line again. Among the events of that time, it has the place of the sender's.</summary>
    public int Remind(Component controller, long line, long time, Component? sender = null)
    {
        int reminder = Pool.Add(line, Message.Of(OwnKind.Reminder), controller, controller);
        Pool[reminder].IsAlarm = true;
        _events.Schedule(time, controller.Number, (sender ?? controller).Number, reminder);
        return reminder;
    }

    /// <summary>Notes that a cache has taken or dropped a message, so that its core need expect that no longer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Arrived(int message)
    {
        if (Intervenes(in Pool[message])) Interventions[Pool[message].To.Tile].RemoveEarliest();
    }

    void IPacketSink.Arrives(int tag, int node, long time)
    {
        if (Pool[tag].Copies != 0) tag = CopyFor(tag, node);
        else if (Pool[tag].AlsoHome) CopyToHome(tag, time);
        Schedule(tag, time, foreseen: Steps is not null);
    }

    void IPacketSink.Dropped(int tag, int node)
    {
        ref Envelope envelope = ref Pool[tag];
        if (!_traffic[envelope.Body.Kind].IsBestEffort || Steps is not null)
            throw new SimulationException($"the network lost a packet for node {node}");
        if (envelope.Copies == 0 || --envelope.Copies == 0) Pool.Free(tag);
    }

    public void Report(StatGroup stats, long now)
    {
        Count(stats, _ => true);
        stats.Add(Broadcasts, _broadcasts);
        stats.Add(Requests, _traffic.Where(traffic => traffic.Role != MessageRole.Other).Sum(traffic => traffic.Messages));
        _network.Report(stats, now);
        for (int index = 0; index < _classes.Length; index++)
            Count(stats.Item("classes", _classes[index]), kind => _traffic[kind].Class == index);
        for (int kind = 0; kind < _names.Length; kind++)
        {
            if (_names[kind] is { } name) Count(stats.Item("kinds", name), other => other == kind);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Schedule(int message, long time, bool foreseen)
    {
        ref Envelope envelope = ref Pool[message];
        if (!foreseen && Intervenes(in envelope)) Interventions[envelope.To.Tile].Add(time);
        Ideal?.Expect(in envelope, ClassOf(envelope.Body.Kind), time, foreseen);
        _tables[envelope.To.Number]?.Expect(envelope.Line);
        _events.Schedule(time, envelope.To.Number, envelope.From.Number, message);
    }

    // A stepped network announces an arrival late, so a core runs ahead only to the earliest time that it could have.
    private void Foresee(in Envelope envelope, long departure)
    {
        (int from, int to) = (envelope.From.Tile, envelope.To.Tile);
        SteppedNetwork network = Steps!.Network;
        if (Intervenes(in envelope))
            Interventions[to].Add(departure + (from == to ? 1 : network.LeastTime(from, to) + network.InterfaceTime));
        Ideal?.Foresee(in envelope, ClassOf(envelope.Body.Kind));
    }

    private bool Intervenes(in Envelope envelope) =>
        RoleOf(envelope.Body.Kind) == MessageRole.Intervention && envelope.To.Part == Part.Cache;

    private void Count(StatGroup stats, Func<int, bool> chosen)
    {
        long messages = 0, bytes = 0;
        for (int kind = 0; kind < _traffic.Length; kind++)
        {
            if (chosen(kind)) (messages, bytes) = (messages + _traffic[kind].Messages, bytes + _traffic[kind].Bytes);
        }

        stats.Add(Messages, messages);
        stats.Add(Bytes, bytes);
    }

    private void Declare(int kind, MessageKind declared, bool isResponse)
    {
        _traffic[kind] = new()
        {
            Class = declared.VirtualNetwork,
            Role = declared.Role,
            UpdatesWord = declared.UpdatesWord,
            LocksCopy = declared.LocksCopy,
            IsResponse = isResponse,
            TakesNote = declared.TakesNote,
            IsBestEffort = declared.IsBestEffort,
        };
        _names[kind] = declared.Name;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Packet PacketOf(int message, in Envelope envelope, int receivers)
    {
        ref Traffic traffic = ref _traffic[envelope.Body.Kind];
        int dataBytes = !envelope.HasData ? 0 : traffic.UpdatesWord ? Pool.UpdatedBytes(message) : _lineBytes;
        int bytes = _headerBytes + dataBytes + (envelope.HasNote ? _noteBytes : 0);
        traffic.Messages += receivers;
        traffic.Bytes += bytes * receivers;
        return new(envelope.From.Tile - _firstTile, bytes, traffic.Class, message)
        {
            Block = envelope.Line,
            IsResponse = traffic.IsResponse,
            IsBestEffort = traffic.IsBestEffort,
        };
    }

    private int CopyFor(int multicast, int node)
    {
        Envelope original = Pool[multicast];
        int copy = Pool.Add(original.Line, original.Body, original.From, _domain.CacheAt(node));
        if (original.HasData) Pool.CopyData(multicast, copy);
        if (original.HasNote) Pool.CopyNote(multicast, copy);
        Laps?.Copy(multicast, copy);
        if (--Pool[multicast].Copies == 0) Pool.Free(multicast);
        return copy;
    }

    private void CopyToHome(int flush, long time)
    {
        Envelope original = Pool[flush];
        Component home = _domain.HomeOf(original.Line);
        int copy = Pool.Add(original.Line, original.Body, original.From, home, original.IsIdeal);
        Pool.CopyData(flush, copy);
        _events.Schedule(time, home.Number, original.From.Number, copy);
    }

    private struct Traffic
    {
        public long Messages, Bytes;
        public int Class;
        public MessageRole Role;
        public bool UpdatesWord, LocksCopy, IsResponse, TakesNote, IsBestEffort;
    }
}
