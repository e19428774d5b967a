using System.Numerics;
using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Hierarchies;

/// <summary>
/// The networks of G. Ravindran, "Performance Issues in the Design of Hierarchical-ring and Direct Networks for Shared-memory
/// Multiprocessors": a flit goes from one station's input to the next one's in a cycle. All ports choose from the state at
/// the cycle's start and only then do flits move, so a slot that is freed shows a cycle later. A port that can move
/// nothing sleeps until a flit or a slot comes.
/// </summary>
internal sealed partial class OneCycleNetwork : SteppedNetwork
{
    private const int None = Floorplan.None;

    /// <summary>The target of a worm that is being dropped, and of one that asks for a dynamic channel.</summary>
    private const int Void = -2, Claim = -3;

    private readonly Floorplan _floor;
    private readonly SwitchRules _rules;
    private readonly Fifo[] _fifos;
    private readonly Port[] _ports;
    private readonly Pool<Worm> _worms = new();
    private readonly Pool<Parcel> _parcels = new();

    // A bit for each port.
    private readonly ulong[] _awake, _slow, _fast;

    // The buffers that send a flit in this cycle.
    private readonly int[] _moves;
    private long _served;

    public OneCycleNetwork(NetworkPlan plan, Floorplan floor, SwitchRules rules, MessageOrder keeps)
        : base(plan, keeps)
    {
        (_floor, _rules, _timers) = (floor, rules, new(rules.Timeout));
        (_arbitration, _drops, _cutsThrough) = (rules.Arbitration, rules.Drops, rules.Switching == Switching.CutThrough);
        _ports = [.. floor.Ports.Select(port => new Port { FirstBuffer = port.From * floor.Slots, To = port.To })];
        _fifos = [.. floor.Buffers.Select(FifoFor)];
        _moves = new int[_ports.Length];
        int words = (_ports.Length + 63) / 64;
        (_awake, _slow, _fast) = (new ulong[words], new ulong[words], new ulong[words]);
        for (int port = 0; port < _ports.Length; port++) (floor.Ports[port].IsFast ? _fast : _slow)[port >> 6] |= 1UL << port;
        _spareChannels = new uint[_fifos.Length / floor.Slots];
        foreach (Fifo fifo in _fifos.Where(fifo => fifo.Kind == BufferKind.Dynamic)) _spareChannels[fifo.Station] |= fifo.Bit;
    }

    public override bool HasPriorities => _arbitration is Arbitration.Priority or Arbitration.InheritedPriority;

    public override bool MayGiveUp => _drops && Plan.RequestersRepeat;

    /// <summary>Where flits are dropped they also move in vain, so only an arrival counts as progress.</summary>
    protected override long StallCycles => base.StallCycles + (100 * _rules.Timeout) + (_drops ? 1_000_000 : 0);

    public override long LeastTime(int source, int destination) =>
        Plan.Clock.TimeOf(_floor.LeastCycles(source, destination) + 1);

    protected override long Advance(long cycle)
    {
        if (_drops) ExpireTimers(cycle);
        int slow = Choose(_slow, 0);

        // What a slow link sends is in flight for all of the cycle, during which the global ring takes several steps.
        for (int step = 0; _rules.GlobalSpeed > 1 && step < _rules.GlobalSpeed; step++) Move(slow, Choose(_fast, slow), cycle);
        Move(0, slow, cycle);
        if (_emptied.Count > 0) ReturnChannels();
        long expiry = _drops ? _timers.NextExpiry : EventQueue.Never;
        return _awake.AsSpan().ContainsAnyExcept(0UL) ? cycle + 1 : expiry;
    }

    private Fifo FifoFor(BufferPlan buffer, int number)
    {
        int station = number / _floor.Slots;
        bool blocks = !_drops && buffer.Capacity != Floorplan.Unbounded;
        return new()
        {
            Kind = buffer.Kind,
            Capacity = buffer.Capacity,
            Feeder = buffer.Feeder,
            Limit = blocks ? buffer.Capacity : Floorplan.Unbounded,
            Tight = blocks ? buffer.Capacity - (_cutsThrough ? _rules.LongestPacket - 1 : 0) : Floorplan.Unbounded,
            First = None,
            Last = None,
            Station = station,
            Bit = 1u << (number % _floor.Slots),
            IsInIri = _floor.IsIri(station),

            // A worm with gaps would hold the faster ring for so long that the ring buffer beside it overflowed.
            Stores = _drops && buffer.Kind == BufferKind.Crossing && _floor.Ports[station].IsFast,
        };
    }

    /// <summary>Lets each of some ports that is awake pick a buffer, and gives the new length of the list of moves.</summary>
    private int Choose(ulong[] among, int moves)
    {
        ulong[] awake = _awake;
        for (int word = 0; word < awake.Length; word++)
        {
            ulong bits = awake[word] & among[word];
            awake[word] ^= bits;
            for (; bits != 0; bits &= bits - 1)
            {
                int winner = Arbitrate(ref _ports[(word << 6) + BitOperations.TrailingZeroCount(bits)]);
                if (winner != None) _moves[moves++] = winner;
            }
        }

        return moves;
    }

    private void Move(int first, int end, long cycle)
    {
        (Fifo[] fifos, Port[] ports) = (_fifos, _ports);
        if (end > first && !_drops) Progress(cycle);
        foreach (int number in _moves.AsSpan(first..end))
        {
            ref Fifo from = ref fifos[number];
            int output = from.Turn.Port;
            ref Port port = ref ports[output];
            if (from.IsStarted || MoveHead(ref from, ref port, cycle))
            {
                port.Flits++;
                from.Served = ++_served;
                if (from.Count-- >= from.Tight) Wake(from.Feeder);
                if (from.Target >= 0)
                {
                    ref Fifo to = ref fifos[from.Target];
                    to.Count++;
                    Offer(ref to);
                }
                else
                {
                    _flitsOut++;
                }

                if (--from.Left == 0) MoveTail(number, ref from, ref port, cycle);
                else if (from.Count == 0) port.Waiting &= ~from.Bit;
            }

            if (port.Waiting != 0) Wake(output);
        }
    }

    /// <returns>False if the head must be sent again.</returns>
    private bool MoveHead(ref Fifo from, ref Port port, long cycle)
    {
        if (from.Target == Claim && !TryBindChannel(ref from, ref port)) return false;
        int worm = from.First;
        if (from.Kind >= BufferKind.Source && _worms[worm].IsFirst) Launch(worm, cycle);
        if (_worms[worm].IsFollowed) DescribeHop(in from, cycle);
        if (_worms[worm].IsFirst && port.To != None) _hops++;
        if (_drops && IsDropped(in from, port.To, cycle)) from.Target = Void;
        from.IsStarted = true;
        port.Held |= from.Lane;
        if (from.Target >= 0) Append(ref _fifos[from.Target], worm);
        return true;
    }

    private void MoveTail(int number, ref Fifo from, ref Port port, long cycle)
    {
        (int leaving, int target) = (from.First, from.Target);
        ref Worm worm = ref _worms[leaving];
        (from.IsInIri ? ref worm.IriWait : ref worm.NicWait) += Math.Max(0, cycle - worm.Since);
        worm.Since = cycle + 1;
        port.Held &= ~from.Lane;
        port.Waiting &= ~from.Bit;
        if (worm.IsUrgent && from.Kind >= BufferKind.Source) from.Urgent--;
        (from.First, worm.Next, from.IsStarted) = (worm.Next, None, false);
        if (from.First != None)
        {
            Route(ref from);
            if (from.Count > 0) Offer(ref from);
        }
        else
        {
            from.Last = None;
            if (from.Kind == BufferKind.Dynamic) _emptied.Add(number);
        }

        // A ring's last link ends at the NIC's input, from where it takes a cycle to the node, as a router's crossbar does.
        if (target < 0) Retire(leaving, target == Floorplan.Exit, cycle, cycle + (port.To == None ? 1 : 2));
    }

    /// <summary>Puts a worm at the end of a buffer's list; its flits are counted as they come.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(ref Fifo fifo, int worm)
    {
        int last = fifo.Last;
        fifo.Last = worm;
        if (last != None)
        {
            _worms[last].Next = worm;
            return;
        }

        fifo.First = worm;
        Route(ref fifo);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Route(ref Fifo fifo)
    {
        ref Worm worm = ref _worms[fifo.First];
        fifo.Left = worm.Flits;
        fifo.Turn = _floor.Route(fifo.Station, worm.Destination, worm.Mark);
    }

    /// <summary>Tells the port that a buffer's first worm wants that there is a flit for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(ref Fifo fifo)
    {
        _ports[fifo.Turn.Port].Waiting |= fifo.Bit;
        Wake(fifo.Turn.Port);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Wake(int port) => _awake[port >> 6] |= 1UL << port;
}
