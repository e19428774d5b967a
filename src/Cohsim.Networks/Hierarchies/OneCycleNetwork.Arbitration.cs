using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Hierarchies;

// Which flit a port sends, and on which channel.
internal sealed partial class OneCycleNetwork
{
    private const int RankShift = 56;

    private readonly Arbitration _arbitration;
    private readonly bool _cutsThrough;

    // For each router, the bits of the buffers in its pool that no link has.
    private readonly uint[] _spareChannels;
    private readonly List<int> _emptied = [];

    /// <summary>The buffer that sends a flit, or <see cref="None"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Arbitrate(ref Port port)
    {
        Fifo[] fifos = _fifos;
        int winner = None;
        for (uint waiting = port.Waiting; waiting != 0; waiting &= waiting - 1)
        {
            int number = port.FirstBuffer + BitOperations.TrailingZeroCount(waiting);
            ref Fifo fifo = ref fifos[number];
            bool canMove = fifo.IsStarted
                ? fifo.Target < 0 || fifos[fifo.Target].Count < fifos[fifo.Target].Limit
                : FindChannel(ref fifo, in port);
            if (canMove && (winner == None || RankOf(in fifo) < RankOf(in fifos[winner]))) winner = number;
        }

        return winner;
    }

    /// <summary>The least goes first. Among equals that is whoever has waited longest, so they take turns.</summary>
    private long RankOf(in Fifo fifo)
    {
        if (_arbitration == Arbitration.RoundRobin) return fifo.Served;
        ref Worm worm = ref _worms[fifo.First];
        long rank;
        if (_arbitration == Arbitration.RingFirst)
        {
            // A destination tells cells apart only by their source, so a node ends one packet before it begins another.
            rank = fifo.IsStarted || fifo.Kind == BufferKind.Transit ? 0
                : fifo.Kind >= BufferKind.Source && !worm.IsFirst ? 1
                : fifo.Kind == BufferKind.Requests ? 3
                : 2;
        }
        else if (fifo.Kind == BufferKind.Dynamic)
        {
            return _parcels[worm.Parcel].Queued;
        }
        else if (fifo.Kind == BufferKind.Source)
        {
            rank = IsUrgent(in fifo) ? 1 : 4;
        }
        else
        {
            rank = worm.IsUrgent ? 2 : 3;
        }

        return (rank << RankShift) | fifo.Served;
    }

    /// <summary>Of a buffer's first worm. What it inherits in its node's queue, it loses on leaving.</summary>
    private bool IsUrgent(in Fifo fifo) =>
        _worms[fifo.First].IsUrgent || (fifo.Urgent > 0 && _arbitration == Arbitration.InheritedPriority);

    /// <summary>Whether a head can move. If so, its lane and target are set.</summary>
    private bool FindChannel(ref Fifo fifo, in Port port)
    {
        if (fifo.Stores && fifo.Count < fifo.Left) return false;
        ref readonly Turn turn = ref fifo.Turn;
        if (turn.Target == Floorplan.Exit)
        {
            (fifo.Lane, fifo.Target) = (1 << turn.Lane, Floorplan.Exit);
            return (port.Held & fifo.Lane) == 0;
        }

        if (_drops) fifo.Fits = _fifos[turn.Target].Capacity - _fifos[turn.Target].Count >= fifo.Left;
        int needed = _cutsThrough ? fifo.Left : 1, most = needed - 1;
        for (int offset = 0; offset < turn.Lanes; offset++)
        {
            ref Fifo ahead = ref _fifos[turn.Target + offset];
            int lane = 1 << (turn.Lane + offset), room = ahead.Limit - ahead.Count;
            if ((port.Held & lane) == 0 && room > most) (fifo.Lane, fifo.Target, most) = (lane, turn.Target + offset, room);
        }

        bool found = most >= needed;
        if (_spareChannels[port.To] == 0 || !IsUrgent(in fifo) || (found && !IsBehindAnother(in fifo))) return found;
        (fifo.Lane, fifo.Target) = (0, Claim);
        return true;
    }

    /// <summary>Whether a head would wait in its target behind a worm that wants another output.</summary>
    private bool IsBehindAnother(in Fifo fifo)
    {
        ref Fifo ahead = ref _fifos[fifo.Target];
        ref Worm worm = ref _worms[fifo.First];
        return ahead.First != None && ahead.Turn.Port != _floor.Route(ahead.Station, worm.Destination, worm.Mark).Port;
    }

    /// <summary>Gives an arriving head a buffer of the pool, unless heads on other links have just taken the last.</summary>
    private bool TryBindChannel(ref Fifo from, ref Port port)
    {
        ref uint spare = ref _spareChannels[port.To];
        if (spare == 0)
        {
            _headsDropped++;
            return false;
        }

        from.Target = (port.To * _floor.Slots) + BitOperations.TrailingZeroCount(spare);
        _fifos[from.Target].Feeder = from.Turn.Port;
        spare &= spare - 1;
        _channelsLent++;
        return true;
    }

    private void ReturnChannels()
    {
        foreach (int number in _emptied)
        {
            int station = _fifos[number].Station;
            if (_spareChannels[station] == 0)
            {
                foreach (ref Fifo input in _fifos.AsSpan(station * _floor.Slots, _floor.Slots))
                {
                    if (input is { Kind: BufferKind.Transit, Capacity: > 0 }) Wake(input.Feeder);
                }
            }

            _spareChannels[station] |= _fifos[number].Bit;
        }

        _emptied.Clear();
    }
}
