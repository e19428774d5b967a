using System.Runtime.CompilerServices;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Probes;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>Where the line of the last access stands, for a client that will use it again without asking.</summary>
internal readonly record struct Placement(int Slot, int Offset, bool Writable);

/// <summary>
/// A node as the protocol sees it: serves its client's accesses from the private caches, one at a time, and runs the
/// cache's rules for misses, evictions and messages.
/// </summary>
internal abstract class CacheController : Controller
{
    /// <summary>What <see cref="Start"/> returns for an access that has to wait.</summary>
    public const long Waiting = -1;

    protected static readonly int StateOffset = LineTable.Align(LineTable.FirstField + Unsafe.SizeOf<Frame>());

    private readonly Reservation _reservation;
    private readonly ArrivalTimes _interventions;
    private readonly LoadChecker? _checker;
    private readonly NodeId _id;
    private readonly int _lineShift;
    private readonly int _delayCycles;
    private readonly long _delay;
    private int _freeWritebackBuffers;
    private Phase _phase;
    private Miss _miss;
    private bool _evicting;
    private long _line;
    private int _accessRow;
    private long _startCycle;
    private long _readyCycle;

    protected CacheController(MemorySystem system, int tile, int stateBytes)
        : base(system, new(Part.Cache, tile), new(StateOffset + stateBytes, system.Machine.LineBytes))
    {
        _id = new(tile);
        _lineShift = system.Machine.LineShift;
        _delayCycles = system.Controllers.CacheCycles;
        _delay = system.Clock.TimeOf(_delayCycles);
        _freeWritebackBuffers = system.Controllers.WritebackBuffers;
        _reservation = new(Fabric, Self, system.Controllers.ReservationHold);
        _interventions = Fabric.Interventions[tile];
        _checker = system.Checker;
        Access = new(system.Machine.LineBytes);
        Caches = new(system.Hierarchy, system.Machine.Seed, tile, Lines, this);
    }

    private enum Phase : byte
    {
        None,

        /// <summary>Waiting for a write-back buffer, for the line's own eviction, or for the protocol to take it on.</summary>
        Blocked,

        /// <summary>The protocol is getting the line.</summary>
        Asked,

        /// <summary>Performed; the client has yet to hear.</summary>
        Done,
    }

    public ICacheClient Client { get; set; } = null!;

    /// <summary>The access to <see cref="Start"/>, and then its result.</summary>
    public Access Access { get; }

    public PrivateCaches Caches { get; }

    public CacheCounters Counters { get; } = new();

    public bool HasReservation => _reservation.IsTaken;

    public bool HasWritebackBuffer => _freeWritebackBuffers > 0;

    public bool IsWaiting => _phase != Phase.None;

    /// <summary>When the next intervention known to be on its way arrives.</summary>
    public long NextIntervention => _interventions.Earliest;

    /// <summary>Whether messages wait here, which any event might let loose on the core's lines.</summary>
    public bool HoldsMessages => StalledMessages > 0;

    /// <summary>Begins <see cref="Access"/>, in the present cycle.</summary>
    /// <returns>The cycle in which its data reaches the client, or <see cref="Waiting"/> if the client will be told.</returns>
    public long Start(long cycle)
    {
        Access access = Access;
        _line = (long)(access.Address >> _lineShift);
        _startCycle = _readyCycle = cycle;
        _accessRow = LineTable.None;
        _miss = Miss.None;
        _checker?.Issued(Self.Tile, access);
        if (access.Operation == MemoryOperation.StoreConditional && !_reservation.Covers(_line, access.Address))
        {
            access.Result = 0;
            DropReservation();
            return cycle;
        }

        int row = Lines.Find(_line);
        _miss = Classify(row, cycle);
        if (_miss == Miss.None)
        {
            _accessRow = row;
            if (access.Writes && FrameOf(row).Permission == Permission.Exclusive) Ask(row);
            else Perform(row);
            if (_phase != Phase.Done) Fail("is exclusive, yet does not complete");
        }
        else
        {
            Counters.Count(_miss);
            Advance(row, cycle);
            if (_phase != Phase.Done) return Waiting;
        }

        return Finish();
    }

    /// <summary>Where the last access found its line, unless that has gone again.</summary>
    public bool TryLocate(out Placement placement)
    {
        placement = default;
        if (_accessRow == LineTable.None) return false;
        ref Frame frame = ref FrameOf(_accessRow);
        int slot = Access.Operation == MemoryOperation.Fetch ? frame.L1I : frame.L1D;
        bool writable = frame.Permission == Permission.Write && frame.Written && frame.L1I == TagArray.NoSlot;
        placement = new(slot, Lines.DataOffset(_accessRow), writable);
        return slot != TagArray.NoSlot && frame.Permission != Permission.None;
    }

    public void DropReservation() => _reservation.Drop(Events.Now + System.Clock.Period);

    public void Receive(int message)
    {
        ref Envelope envelope = ref Pool[message];
        byte kind = envelope.Body.Kind;
        if (Fabric.RoleOf(kind) == MessageRole.Intervention) _interventions.RemoveEarliest();
        int row = Lines.Find(envelope.Line);
        if (row == LineTable.None) row = AddRow(envelope.Line);

        ref Frame frame = ref FrameOf(row);
        if (kind == (byte)OwnKind.Reminder) Pool.Free(message);
        else Offer(row, ref frame.Stalled, message);
        if (frame.Stalled.Any) Retry(row, ref frame.Stalled);
        if (frame.EvictionDue) RunEviction(row);
        else ForgetIfAbsent(row);

        if (_phase == Phase.Blocked) Advance(Lines.Find(_line), System.Clock.CycleFrom(Events.Now));
        if (_phase == Phase.Done) Client.Completed(Finish());
    }

    /// <summary>Moves a line that no private cache holds any more into a write-back buffer.</summary>
    public void Evict(int row)
    {
        FrameOf(row).Leaving = true;
        _freeWritebackBuffers--;
        _reservation.Lose(Lines.LineOf(row));
        RunEviction(row);
    }

    protected abstract void RunAccessRule(int row, bool write);

    protected abstract void RunEvictionRule(int row);

    protected abstract void RunMessageRule(int row, Message message);

    protected ref Frame FrameOf(int row) => ref Lines.Field<Frame>(row, LineTable.FirstField);

    protected sealed override bool Handle(int row, int message)
    {
        Message body = Pool[message].Body;
        bool intervention = Fabric.RoleOf(body.Kind) == MessageRole.Intervention;
        if (intervention && _reservation.HoldsOff(Lines.LineOf(row), Events.Now)) return false;

        ref Frame frame = ref FrameOf(row);
        Permission before = frame.Permission;
        BeginRule(row, message);
        RunMessageRule(row, body);
        if (frame.Permission < before) Downgrade(ref frame, intervention);
        return !Stalled;
    }

    protected sealed override string DescribeOwnEvent() => _evicting ? "an eviction" : Access.Writes ? "a write" : "a read";

    private Miss Classify(int row, long cycle)
    {
        bool code = Access.Operation == MemoryOperation.Fetch, write = Access.Writes;
        Miss absent = code ? Miss.Fetch : write ? Miss.Write : Miss.Read;
        if (row == LineTable.None) return absent;
        ref Frame frame = ref FrameOf(row);
        int slot = code ? frame.L1I : frame.L1D;
        if (slot == TagArray.NoSlot || frame.Permission == Permission.None) return absent;
        if (write && frame.Permission == Permission.Read) return Miss.Upgrade;
        (code ? Caches.L1I : Caches.L1D).Used[slot] = cycle;
        return Miss.None;
    }

    /// <summary>Takes a miss as far as it can go now.</summary>
    private void Advance(int row, long cycle)
    {
        _phase = Phase.Blocked;
        if (row == LineTable.None) row = AddRow(_line);
        if (FrameOf(row).Leaving || !Caches.Place(row, Access.Operation == MemoryOperation.Fetch, cycle)) return;

        _accessRow = row;
        if (FrameOf(row).Permission >= (Access.Writes ? Permission.Write : Permission.Read)) Perform(row);
        else Ask(row);
        if (_phase == Phase.Done) _readyCycle = cycle + _delayCycles; // another private cache had it
        else if (_phase == Phase.Asked) Counters.Requests++;
    }

    private void Ask(int row)
    {
        _phase = Phase.Asked;
        BeginRule(row, MessagePool.None);
        RunAccessRule(row, Access.Writes);
        if (Stalled) _phase = Phase.Blocked;
    }

    private void Perform(int row)
    {
        Access access = Access;
        _phase = Phase.Done;
        if (access.Operation == MemoryOperation.StoreConditional)
        {
            // The line may have been taken while it came up from the private L2.
            bool reserved = _reservation.Covers(_line, access.Address);
            DropReservation();
            access.Result = 0;
            if (!reserved) return;
        }

        ref Frame frame = ref FrameOf(row);
        if (access.Operation == MemoryOperation.LoadReserved)
        {
            _reservation.Take(_line, access.Address, Events.Now, hold: _miss != Miss.None || !frame.Stalled.Any);
        }
        else if (access.Writes)
        {
            frame.Written = true;
            Caches.RemoveFromL1I(ref frame);
        }

        Span<byte> line = Lines.Data(row), bytes = line.Slice((int)access.Address & (line.Length - 1), access.Size);
        _checker?.Before(Self.Tile, access, bytes);
        access.Perform(bytes);
        _checker?.After(access, bytes);
    }

    private long Finish()
    {
        _phase = Phase.None;
        if (_miss != Miss.None) System.MissLatencies.Record(_miss, _readyCycle - _startCycle);
        return _readyCycle;
    }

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
        BeginRule(row, MessagePool.None);
        _evicting = true;
        if (!FrameOf(row).Absent) RunEvictionRule(row);
        _evicting = false;
        FrameOf(row).EvictionDue = Stalled;
        ForgetIfAbsent(row);
    }

    private void ForgetIfAbsent(int row)
    {
        ref Frame frame = ref FrameOf(row);
        if (!frame.Absent || frame.Stalled.Any) return;
        if (frame.Leaving) _freeWritebackBuffers++;
        else Caches.RemoveEverywhere(ref frame);
        if (row == _accessRow) _accessRow = LineTable.None;
        Lines.Remove(row);
    }

    private void Downgrade(ref Frame frame, bool intervention)
    {
        frame.Written = false;
        _reservation.Lose(Lines.LineOf(Row));
        if (!frame.InL1) return;
        if (intervention && frame.Permission == Permission.None && frame.L1D != TagArray.NoSlot) Counters.Invalidations++;
        TellClientOfChange(ref frame);
    }

    private void TellClientOfChange(ref Frame frame)
    {
        // A core runs ahead of every message but an intervention, so no other may touch a line that it is using.
        if (Fabric.RoleOf(Pool[Incoming].Body.Kind) != MessageRole.Intervention && (_phase == Phase.None || Row != _accessRow))
            Fail("changes a copy in use, which only an intervention may, on");
        Client.Disturbed();
        if (frame.L1D != TagArray.NoSlot) Client.DataSlotChanged(frame.L1D);
        if (frame.L1I != TagArray.NoSlot) Client.CodeSlotChanged(frame.L1I);
    }

    private void Send(NodeId receiver, Message body, bool withData)
    {
        if (Fabric.RoleOf(body.Kind) == MessageRole.Intervention && !System.Machine.Protocol.Traits.CachesIntervene)
            Fail("sends an intervention, which the protocol does not declare, on");
        int message = Compose(receiver, body, _id);
        if (withData)
        {
            Pool.Attach(message, Lines.Data(Row));
            if (_evicting) Counters.Writebacks++;
        }

        Fabric.Send(message, Events.Now + _delay);
    }

    private void TakeData()
    {
        ref Frame frame = ref FrameOf(Row);
        if (frame.Permission != Permission.None && frame.InL1) TellClientOfChange(ref frame);
        CopyIncomingData();
    }

    private void Complete()
    {
        if (_phase != Phase.Asked || Row != _accessRow) Fail("completes an access that nobody waits for, on");
        _readyCycle = System.Clock.CycleFrom(Events.Now);
        Perform(Row);
    }

    /// <summary>The simulator's side of the contract: real bytes, and time.</summary>
    protected readonly struct Context(CacheController cache) : ICacheContext
    {
        public void Send(NodeId receiver, Message message) => cache.Send(receiver, message, withData: false);

        public void SendData(NodeId receiver, Message message) => cache.Send(receiver, message, withData: true);

        public void TakeData() => cache.TakeData();

        public void Complete() => cache.Complete();

        public void Stall() => cache.Stalled = true;

        public void NoRule() => cache.Fail("has no rule for");
    }
}
