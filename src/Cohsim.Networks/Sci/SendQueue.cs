using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

internal enum SlotState
{
    Free,
    Ready,
    Sending,

    /// <summary>Waits for its echo.</summary>
    Sent,

    /// <summary>Has failed, and waits for the host.</summary>
    Frozen,
}

/// <summary>Room for one packet in a send queue.</summary>
internal sealed class Slot
{
    public SlotState State { get; set; }

    public Piece Piece { get; set; }

    public int Transaction { get; set; }

    /// <summary>What it is sent with while it is the oldest.</summary>
    public Phase Phase { get; set; }

    /// <summary>Flips of the circulation bit since it was sent.</summary>
    public int Flips { get; set; }

    /// <summary>The cycle from which the host can see that it is free or frozen.</summary>
    public long Since { get; set; }
}

/// <summary>A node's requests, or its responses, from their loading until their targets have taken them.</summary>
internal sealed class SendQueue(SciNode node)
{
    private const int Transactions = 64;

    private static readonly Statistic
        SentCount = new("sent", "packets", "Packets that left the SCI send queue, retries included"),
        Depth = new("sendDepth", "packets", "The mean number of slots in use in the SCI send queue"),
        FirstSent = new("firstSlotSent", "packets", "Packets with a matching command that left slot 0"),
        FirstTime = new("firstSlotTime", "cycles", "Network cycles in which slot 0 held a packet with a matching command");

    private readonly Slot[] _slots = [.. Enumerable.Range(0, node.Ring.Design.SendSlots).Select(_ => new Slot())];
    private readonly List<Slot> _byAge = [];
    private Slot? _sending;
    private Gauge _depth, _first;
    private long _sent, _firstSent;
    private int _transaction, _frozen;

    /// <summary>The slots in use, the oldest first.</summary>
    public IReadOnlyList<Slot> InUse => _byAge;

    /// <summary>How many packets wait to be sent.</summary>
    public int Ready { get; private set; }

    public bool IsCalm => _byAge.Count == _frozen;

    public bool HasRoom => _byAge.Count < _slots.Length;

    public Slot? Frozen => _frozen > 0 ? Oldest(SlotState.Frozen) : null;

    /// <summary>The cycle from which there has been room.</summary>
    public long RoomSince
    {
        get
        {
            long since = long.MaxValue;
            foreach (Slot slot in _slots) since = slot.State == SlotState.Free ? Math.Min(since, slot.Since) : since;
            return since;
        }
    }

    /// <summary>Fills the first free slot. The chip refuses a transaction id that it holds, so those are skipped.</summary>
    public void Load(in Piece piece, long cycle)
    {
        do _transaction = (_transaction + 1) % Transactions;
        while (Holding(_transaction) is not null);

        int free = 0;
        while (_slots[free].State != SlotState.Free) free++;
        Slot slot = _slots[free];
        (slot.State, slot.Piece, slot.Transaction, slot.Phase) = (SlotState.Ready, piece, _transaction, Phase.DoTry);
        _byAge.Add(slot);
        Ready++;
        Measure(cycle + 1);
    }

    /// <summary>Begins to send the oldest packet that is ready. Only the oldest of all may reserve.</summary>
    public Frame Start()
    {
        Slot slot = _sending = Oldest(SlotState.Ready)!;
        slot.State = SlotState.Sending;
        Ready--;
        _sent++;
        if (slot == _slots[0] && _first.Level > 0) _firstSent++;
        Phase phase = slot == _byAge[0] && node.Ring.Design.Reserves ? slot.Phase : Phase.NoTry;
        return node.Ring.Frames.Send(slot.Piece, node.Number, slot.Transaction, phase);
    }

    /// <summary>The packet that was started has left whole.</summary>
    public void Finish(bool badParity, long cycle)
    {
        Slot slot = _sending!;
        (slot.State, slot.Flips) = (SlotState.Sent, 0);
        if (slot.Piece.IsStrobe) Free(slot, cycle);
        else if (badParity) Freeze(slot, LinkError.SendParity, cycle);
    }

    public void TakeEcho(Frame echo, long cycle)
    {
        Slot? slot = Holding(echo.Transaction);
        if (slot?.State == SlotState.Frozen) return;
        if (slot?.State != SlotState.Sent)
        {
            node.Log(LinkError.UnknownEcho, cycle);
        }
        else if (echo.Kind == FrameKind.Busy)
        {
            if (echo.Phase >= Phase.RetryA) slot.Phase = echo.Phase;
            slot.State = SlotState.Ready;
            Ready++;
        }
        else if (echo.Kind == FrameKind.None)
        {
            Freeze(slot, LinkError.NoTarget, cycle);
        }
        else
        {
            Free(slot, cycle);
        }
    }

    public void CirculationFlips(long cycle)
    {
        foreach (Slot slot in _byAge)
        {
            if (slot.State == SlotState.Sent && ++slot.Flips == node.Ring.Design.EchoTimeout)
                Freeze(slot, LinkError.EchoTimeout, cycle);
        }
    }

    public void Free(Slot slot, long cycle)
    {
        if (slot.State == SlotState.Frozen) _frozen--;
        (slot.State, slot.Since) = (SlotState.Free, cycle + 1);
        _byAge.Remove(slot);
        Measure(cycle + 1);
        node.Ring.Call(node.Number, cycle);
    }

    /// <summary>Whether the counts that are kept beside the slots agree with them.</summary>
    public bool AddsUp() =>
        _slots.Count(slot => slot.State != SlotState.Free) == _byAge.Count
        && _byAge.Count(slot => slot.State == SlotState.Ready) == Ready
        && _byAge.Count(slot => slot.State == SlotState.Frozen) == _frozen
        && _byAge.DistinctBy(slot => slot.Transaction).Count() == _byAge.Count;

    public void Report(StatGroup stats, long cycles)
    {
        stats.Add(SentCount, _sent);
        stats.AddRatio(Depth, _depth.Total(cycles), cycles);
        stats.Add(FirstSent, _firstSent);
        stats.Add(FirstTime, _first.Total(cycles));
    }

    private void Freeze(Slot slot, LinkError error, long cycle)
    {
        (slot.State, slot.Since) = (SlotState.Frozen, cycle + 1);
        _frozen++;
        node.Log(error, cycle);
        node.Ring.Call(node.Number, cycle);
        if (node.Ring.Follows(slot.Piece))
            node.Ring.Tell(slot.Piece, cycle, $"is frozen at node {node.Number}: {LinkErrors.Explain(error)}");
    }

    private void Measure(long cycle)
    {
        _depth.Set(_byAge.Count, cycle);
        bool matches = _slots[0].State != SlotState.Free && node.Ring.Design.Comparator.Takes(_slots[0].Piece.Command);
        _first.Set(matches ? 1 : 0, cycle);
    }

    private Slot? Oldest(SlotState state)
    {
        foreach (Slot slot in _byAge)
        {
            if (slot.State == state) return slot;
        }

        return null;
    }

    private Slot? Holding(int transaction)
    {
        foreach (Slot slot in _byAge)
        {
            if (slot.Transaction == transaction) return slot;
        }

        return null;
    }
}
