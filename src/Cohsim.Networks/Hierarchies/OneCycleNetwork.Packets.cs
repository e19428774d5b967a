using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Hierarchies;

// How packets become worms, how they are lost and sent again, and how they arrive.
internal sealed partial class OneCycleNetwork
{
    private readonly SourceTimers _timers;
    private readonly bool _drops;

    protected override void Enter(int id, long cycle)
    {
        ref readonly Transit transit = ref this[id];
        if (transit.Destination != transit.Packet.Source || _arbitration != Arbitration.RingFirst)
        {
            SendCopy(id, _timers.Open(id), cycle);
            return;
        }

        // A ring's NIC turns its node's own packet round without a link.
        Depart(id, cycle);
        Deliver(id, cycle + FlitsOf(transit.Packet));
    }

    private int FlitsOf(in Packet packet) => Math.Max(1, (packet.Bytes + _rules.FlitBytes - 1) / _rules.FlitBytes);

    private void SendCopy(int id, long serial, long cycle)
    {
        (Packet packet, int destination) = (this[id].Packet, this[id].Destination);
        int flits = FlitsOf(packet);
        if (flits > _rules.LongestPacket && _rules.Switching != Switching.Wormhole)
            throw new InvalidOperationException($"A packet of {packet.Bytes} bytes exceeds the plan's {Plan.MostBytes}.");
        int cells = _rules.Cells == 1 ? 1 : ((flits * _rules.Cells) + _rules.LongestPacket - 1) / _rules.LongestPacket;
        Worm worm = new()
        {
            Next = None,
            Destination = destination,
            Mark = (byte)_floor.MarkOf(packet.Source, destination),
            Since = cycle + flits - 1,
            IsUrgent = packet.IsUrgent,
            Parcel = _parcels.Add(new()
            {
                Id = id,
                Source = packet.Source,
                Worms = cells,
                LostAt = None,
                Serial = serial,
                Queued = cycle,
                IsRequest = !packet.IsResponse,
            }),
        };
        ref Fifo queue = ref _fifos[_floor.SourceOf(packet.Source, packet.IsResponse)];
        for (int cell = 0; cell < cells; cell++)
        {
            worm.Flits = cells == 1 ? flits : (flits + cells - 1 - cell) / cells;
            (worm.IsFirst, worm.IsLast, worm.IsFollowed) = (cell == 0, cell == cells - 1, cell == 0 && IsFollowed(id));
            Enqueue(ref queue, worm);
        }
    }

    private void Enqueue(ref Fifo queue, in Worm worm)
    {
        Append(ref queue, _worms.Add(worm));
        queue.Count += worm.Flits;
        _flitsIn += worm.Flits;
        if (worm.IsUrgent) queue.Urgent++;
        Offer(ref queue);
    }

    /// <summary>A copy's first flit leaves its source.</summary>
    private void Launch(int worm, long cycle)
    {
        ref Parcel parcel = ref _parcels[_worms[worm].Parcel];
        if (_timers.IsFirst(parcel.Id, parcel.Serial)) Depart(parcel.Id, cycle);
        if (!_drops) return;
        if (!MayGiveUp) _timers.Start(parcel.Id, parcel.Serial, cycle);
        else if (parcel.IsRequest) Plan.Sink.Leaves(this[parcel.Id].Packet.Tag);
    }

    /// <summary>Whether an IRI drops a worm. It answers a request once, on the side that it came from.</summary>
    private bool IsDropped(in Fifo from, int side, long cycle)
    {
        int crossing = from.Target;
        if (crossing < 0 || _fifos[crossing].Kind != BufferKind.Crossing) return false;
        ref Parcel parcel = ref _parcels[_worms[from.First].Parcel];
        if (parcel.LostAt == crossing) return true;
        if (from.Fits) return false;
        if (parcel.LostAt != None) return true;
        parcel.LostAt = crossing;
        _lost++;
        Tell(parcel, cycle, side, parcel.IsNack ? "has its NACK dropped at" : "is dropped at");
        if (!(parcel.IsRequest && TrySendNack(parcel, side)) && MayGiveUp) GiveUp(parcel.Id);
        return true;
    }

    private bool TrySendNack(Parcel request, int side)
    {
        ref Fifo nacks = ref _fifos[(side * _floor.Slots) + RingFloorplan.NackSlot];
        if (nacks.Count == nacks.Capacity)
        {
            _lost++;
            return false;
        }

        int number = _parcels.Add(request with { Worms = 1, LostAt = None, IsRequest = false, IsNack = true });
        Enqueue(ref nacks, new() { Next = None, Flits = 1, Destination = request.Source, Parcel = number, IsLast = true });
        return true;
    }

    /// <summary>Without timers a packet has one copy at a time, so none is left that could arrive.</summary>
    private void GiveUp(int id)
    {
        _timers.Close(id);
        Drop(id);
    }

    /// <summary>A worm's tail has left the network.</summary>
    private void Retire(int number, bool arrived, long cycle, long whole)
    {
        Worm worm = _worms[number];
        _worms.Free(number);
        if (--_parcels[worm.Parcel].Worms == 0) _parcels.Free(worm.Parcel);
        Parcel parcel = _parcels[worm.Parcel];
        if (!arrived || !worm.IsLast || parcel.LostAt != None) return;
        if (parcel.IsNack)
        {
            if (!_timers.IsLatest(parcel.Id, parcel.Serial)) return;
            if (MayGiveUp && !Plan.Sink.Repeats(this[parcel.Id].Packet.Tag))
            {
                GiveUp(parcel.Id);
                return;
            }

            _nacks++;
            Resend(parcel.Id, cycle + 1, "is sent again, after a NACK");
        }
        else if (_timers.IsOpen(parcel.Id, parcel.Serial))
        {
            _timers.Close(parcel.Id);
            _nicWait += worm.NicWait;
            _iriWait += worm.IriWait;
            _retryWait += parcel.Queued - this[parcel.Id].Entered;
            Deliver(parcel.Id, whole);
        }
        else
        {
            _duplicates++;
        }
    }

    private void ExpireTimers(long cycle)
    {
        while (_timers.NextExpiry <= cycle)
        {
            _timeouts++;
            Resend(_timers.TakeExpired(), cycle, "is sent again, after a time-out");
        }
    }

    private void Resend(int id, long cycle, string why)
    {
        if (IsFollowed(id)) Hop(id, cycle, why);
        SendCopy(id, _timers.Renew(id), cycle);
    }
}
