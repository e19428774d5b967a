using System.Runtime.CompilerServices;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Probes;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>
/// A node as the protocol sees it. This file runs the cache's rules for messages and evictions, and does what they ask;
/// others serve the client's accesses, timers and a snooping bus.
/// </summary>
internal abstract partial class CacheController : Controller
{
    protected static readonly int StateOffset = LineTable.Align(LineTable.FirstField + Unsafe.SizeOf<Frame>());

    private readonly Reservation _reservation;
    private readonly ArrivalTimes _interventions;
    private readonly LoadChecker? _checker;
    private readonly SharingProbe? _sharing;
    private readonly int _setsOffset, _setWords;

    // The bytes of the state and the sets, if they can keep an absent line's row.
    private readonly int _rememberedBytes;
    private readonly int _lineShift;
    private readonly int _delayCycles, _fillCycles;
    private readonly long _delay, _supplyDelay;
    private int _freeWritebackBuffers;
    private bool _evicting;

    protected CacheController(MemorySystem system, Domain domain, int tile, int stateBytes)
        : base(system, domain, new(Part.Cache, tile, domain.Depth), new(FieldsEnd(domain, stateBytes), system.Machine.LineBytes))
    {
        _setsOffset = LineTable.Align(StateOffset + stateBytes);
        _setWords = NodeSet.WordsFor(domain.Nodes);
        _rememberedBytes = domain.Traits.RemembersAbsentLines ? FieldsEnd(domain, stateBytes) - StateOffset : 0;
        _lineShift = system.Machine.LineShift;
        _delayCycles = system.Controllers.CacheCycles;
        _fillCycles = system.Controllers.FillCycles;
        _delay = system.Clock.TimeOf(_delayCycles);
        _supplyDelay = Math.Max(_delay, system.Controllers.SupplyLatency);
        _freeMissBuffers = system.Controllers.CacheMissBuffers;
        _freeWritebackBuffers = system.Controllers.WritebackBuffers;
        _reservation = new(Fabric, domain.Bus, Self, system.Controllers.ReservationHold);
        _interventions = Fabric.Interventions[tile];
        _checker = system.Checker;
        _sharing = system.Sharing;
        _relays = system.Relays;
        _singleQueue = domain.Traits.SingleQueue ?? NoNetwork;
        Inbox = Inbox.For(system, domain, Self, ReceiveInTurn);
        _receivesPlainly = _relays is null && _singleQueue == NoNetwork && Inbox is null;
        Caches = new(system.Hierarchy, system.Machine.Seed, tile, Lines, this);
    }

    public ICacheClient Client { get; set; } = null!;

    public PrivateCaches Caches { get; }

    public CacheCounters Counters { get; } = new();

    public bool HasReservation => _reservation.IsTaken;

    public bool HasWritebackBuffer => _freeWritebackBuffers > 0;

    /// <summary>When the next intervention known to be on its way arrives.</summary>
    public long NextIntervention => _interventions.Earliest;

    /// <summary>Whether messages wait here, which any event might let loose on the core's lines.</summary>
    public bool HoldsMessages => StalledMessages > 0;

    private bool IsIntervention =>
        Incoming != MessagePool.None && Fabric.RoleOf(Pool[Incoming].Body.Kind) == MessageRole.Intervention;

    /// <summary>Whether one of the node's caches has a valid copy of a line.</summary>
    public bool Holds(long line) =>
        Lines.Find(line) is var row and not LineTable.None && FrameOf(row) is { InAnyCache: true, Permission: > Permission.None };

    public void DropReservation() => _reservation.Drop(Events.Now + System.Clock.Period);

    public void Receive(int message)
    {
        if (!_receivesPlainly)
        {
            Queue(message);
            return;
        }

        Fabric.Arrived(message);
        Take(message);
    }

    /// <summary>Moves a line that no private cache holds any more into a write-back buffer.</summary>
    public void Evict(int row)
    {
        System.Watcher?.Evicting(this, row);
        FrameOf(row).Leaving = true;
        _freeWritebackBuffers--;
        _reservation.Lose(Lines.LineOf(row));
        RunEviction(row);
    }

    protected abstract void RunAccessRule(int row, bool write);

    protected abstract void RunEvictionRule(int row);

    protected abstract void RunMessageRule(int row, Message message);

    protected ref Frame FrameOf(int row) => ref Lines.Field<Frame>(row, LineTable.FirstField);

    protected sealed override bool Handle(int row, int message) => !IsHeldOff(row, message) && RunRule(row, message);

    protected sealed override ref StallQueue QueueOf(int row) => ref FrameOf(row).Stalled;

    protected sealed override string DescribeOwnEvent() => _evicting ? "an eviction" : _askedToWrite ? "a write" : "a read";

    private static int FieldsEnd(Domain domain, int stateBytes) => LineTable.Align(StateOffset + stateBytes)
        + (domain.Traits.CacheSets * NodeSet.WordsFor(domain.Nodes) * sizeof(ulong));

    private NodeSet SetOf(int index)
    {
        if ((uint)index >= Domain.Traits.CacheSets) Fail($"uses set {index}, which it does not declare, on");
        return Lines.SetAt(Row, _setsOffset + (index * _setWords * sizeof(ulong)), Domain.Nodes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsHeldOff(int row, int message) =>
        Fabric.RoleOf(Pool[message].Body.Kind) == MessageRole.Intervention
        && _reservation.HoldsOff(Lines.LineOf(row), Events.Now);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take(int message)
    {
        ref Envelope envelope = ref Pool[message];
        int row = RowFor(envelope.Line);
        if (envelope.IsAlarm) ReceiveAlarm(row, message);
        else Offer(row, ref FrameOf(row).Stalled, message);
        SettleRow(row);
    }

    /// <returns>False if the rule stalled.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool RunRule(int row, int message)
    {
        Message body = Pool[message].Body;
        bool intervention = Fabric.RoleOf(body.Kind) == MessageRole.Intervention;
        ref Frame frame = ref FrameOf(row);
        (Permission before, bool expected) = (frame.Permission, intervention || frame.Asked);
        BeginRule(row, message, Pool[message].IsIdeal);
        RunMessageRule(row, body);
        if (frame.Permission < before) Downgrade(ref frame, intervention, expected);
        return !Stalled;
    }

    /// <summary>Does what a change to a row has made possible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SettleRow(int row)
    {
        ref Frame frame = ref FrameOf(row);
        if (frame.Stalled.Any) Retry(row, ref frame.Stalled);
        if (frame.EvictionDue) RunEviction(row);
        else ForgetIfAbsent(row);
        if (_openCount > 0) AdvanceOpenAccesses();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RowFor(long line) => Lines.Find(line) is var row and not LineTable.None ? row : AddRow(line);

    private int AddRow(long line)
    {
        int row = Lines.Add(line);
        ref Frame frame = ref FrameOf(row);
        frame.L1D = frame.L1I = frame.L2 = TagArray.NoSlot;
        frame.Absent = true;
        return row;
    }

    private void RunEviction(int row)
    {
        BeginRule(row, MessagePool.None, ideal: false);
        _evicting = true;
        if (!FrameOf(row).Absent) RunEvictionRule(row);
        _evicting = false;
        FrameOf(row).EvictionDue = Stalled;
        ForgetIfAbsent(row);
    }

    private void ForgetIfAbsent(int row)
    {
        ref Frame frame = ref FrameOf(row);
        if (!frame.Absent || frame.Stalled.Any || frame.Asked) return;
        if (frame.Leaving) _freeWritebackBuffers++;
        Caches.RemoveEverywhere(ref frame);
        if (_rememberedBytes > 0 && Lines.Bytes.AsSpan(row + StateOffset, _rememberedBytes).ContainsAnyExcept((byte)0))
        {
            frame.Leaving = frame.EvictionDue = frame.Written = frame.Dirty = false;
            return;
        }

        CancelTimer(ref frame);
        Lines.Remove(row);
    }

    private void Downgrade(ref Frame frame, bool intervention, bool expected)
    {
        frame.Written = false;
        _reservation.Lose(Lines.LineOf(Row));
        if (!frame.InL1) return;
        if (intervention && frame.Permission == Permission.None && frame.L1D != TagArray.NoSlot && !IsIdeal
            && (frame.Absent || !Fabric.LocksCopy(Pool[Incoming].Body.Kind)))
            Counters.Invalidations++;
        TellClientOfChange(ref frame, expected);
    }

    // A core runs ahead of every message but an intervention, unless it has an access open. No other may touch its lines.
    private void TellClientOfChange(ref Frame frame, bool expected)
    {
        if (!expected) Fail("changes a copy in use, which only an intervention may, on");
        Client.Disturbed();
        if (frame.L1D != TagArray.NoSlot) Caches.DataChanged(in frame, gone: frame.Permission == Permission.None);
        if (frame.L1I != TagArray.NoSlot) Client.CodeSlotChanged(frame.L1I);
    }

    private void Send(NodeId receiver, Message body, bool withData, bool alsoHome = false)
    {
        RequireDeclared(body);
        int message = Compose(receiver, body);
        long delay = _delay;
        if (withData)
        {
            if (Incoming != MessagePool.None && !Pool[Incoming].HasData) delay = _supplyDelay;
            Attach(message);
            Pool[message].AlsoHome = alsoHome;
            if (_evicting) Counters.Writebacks++;
            if (!receiver.IsHome && !IsIdeal) Domain.Bus?.CountCacheToCache();
            if (_relays?.TryPassOn(message, Incoming, in FrameOf(Row)) == true) return;
        }

        Fabric.Send(message, Events.Now + delay);
    }

    private void Multicast(NodeSet receivers, Message body)
    {
        RequireDeclared(body);
        if (!IsIdeal) Fabric.Multicast(Compose(receivers, body), receivers, Events.Now + _delay);
        else for (NodeId to = receivers.First; !to.IsHome; to = receivers.After(to)) Send(to, body, withData: false);
    }

    private void MulticastData(NodeSet receivers, Message body)
    {
        RequireDeclared(body);
        if (IsIdeal)
        {
            for (NodeId to = receivers.First; !to.IsHome; to = receivers.After(to)) Send(to, body, withData: true);
            return;
        }

        int message = Compose(receivers, body);
        Attach(message);
        Fabric.Multicast(message, receivers, Events.Now + _delay);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Attach(int message)
    {
        Pool.Attach(message, Lines.Data(Row));
        if (Fabric.UpdatesWord(Pool[message].Body.Kind)) Pool.UpdatedBytes(message) = UpdatedBytes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RequireDeclared(Message body)
    {
        if (Fabric.RoleOf(body.Kind) == MessageRole.Intervention && !Domain.Traits.CachesIntervene)
            Fail("sends an intervention, which the protocol does not declare, on");
    }

    private void TakeData()
    {
        ref Frame frame = ref FrameOf(Row);
        frame.Dirty = false;
        if (frame.Permission != Permission.None && Incoming != MessagePool.None)
        {
            bool update = IsIntervention;
            if (frame.InL1) TellClientOfChange(ref frame, frame.Asked || update);
            if (update)
            {
                frame.Written = false;
                _reservation.Lose(Lines.LineOf(Row));
                if (!IsIdeal) Domain.Bus?.CountUpdatedCopy();
            }
        }

        CopyIncomingData();
    }
}
