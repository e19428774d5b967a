using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Machines.Caches;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>
/// The home of a share of the lines. It runs the home's rules for one message after another, each for a fixed
/// occupancy, and recalls lines when a finite directory or an inclusive L2 needs room.
/// </summary>
internal abstract partial class HomeController : Controller
{
    protected static readonly int StateOffset = LineTable.Align(LineTable.FirstField + Unsafe.SizeOf<HomeRecord>());

    private static readonly Statistic Handled = new("messages", "messages", "Messages handled, memory's answers included.");
    private static readonly Statistic Delayed = new(
        "stalls", "messages", "Messages that had to wait for their line, or for room.");
    private static readonly Statistic Recalls = new(
        "recalls", "lines", "Lines taken from the caches to make room at their home.");
    private static readonly Statistic Use = new("use", "fraction", "Share of the time that a home was occupied.");

    private readonly HomeData _data;
    private readonly TagArray? _directory;
    private readonly Queue<int> _toLookAt = new();
    private readonly int _sharersOffset;
    private readonly int _nodes;
    private Occupancy _occupancy;
    private long _stamp;
    private bool _answered;
    private long _stalls, _recalls;

    protected HomeController(MemorySystem system, int tile, int entryBytes)
        : base(system, system.Outer, new(Part.Home, tile), TableFor(system, entryBytes))
    {
        _sharersOffset = LineTable.Align(StateOffset + entryBytes);
        _nodes = system.Machine.Tiles;
        _occupancy = new(Events, system.Controllers.HomeOccupancy, system.Controllers.HomeLatency);
        _directory = system.Controllers.Directory is { } shape ? new(shape, system.Machine.Seed, tile) : null;
        _data = new(system, this);
        Inclusive = system.Hierarchy.SharedL2 is not null && system.Hierarchy.Inclusive;
    }

    /// <summary>Whether every tracked line needs a slot in the L2.</summary>
    public bool Inclusive { get; }

    private long Departure => _occupancy.Departure;

    public ref HomeRecord RecordOf(int row) => ref Lines.Field<HomeRecord>(row, LineTable.FirstField);

    public NodeSet SharersOf(int row) => Lines.SetAt(row, _sharersOffset, _nodes);

    /// <summary>The protocol's entry for a line.</summary>
    public abstract TAsked Peek<TAsked>(long line)
        where TAsked : unmanaged;

    /// <summary>A number greater than any before, for the replacement policies.</summary>
    public long Stamp() => ++_stamp;

    public void Receive(int message)
    {
        int row = RowFor(Pool[message].Line);
        if (Pool[message].Body.Kind >= (byte)OwnKind.MemoryRead)
        {
            IsIdeal = Pool[message].IsIdeal;
            _data.Answered(row, message, Departure);
            Pool.Free(message);
            Occupy();
        }
        else
        {
            (int before, bool ideal) = (StalledMessages, Pool[message].IsIdeal);
            Offer(row, ref RecordOf(row).Stalled, message);
            if (!ideal) _stalls += StalledMessages - before;
        }

        SettleFrom(row);
    }

    /// <summary>Shows the home a probe that passes, or its own that has come back. It does not wait for memory.</summary>
    public void Observe(int probe)
    {
        int row = RowFor(Pool[probe].Line);
        Pool[probe].To = Self;
        System.Record(in Pool[probe]);
        BeginRule(row, probe, Pool[probe].IsIdeal);
        _answered = false;
        RunMessageRule(row, Pool[probe].Body);
        if (Stalled) Fail("stalls, which a ring does not allow, on");

        // Probes that go unanswered come again without waiting for the home, so they could book its time faster than it passes.
        if (_answered || Pool[probe].From == Self) Occupy();
        SettleFrom(row);
    }

    /// <summary>Shows the home a request on the bus, which cannot wait.</summary>
    public void Snoop(int request)
    {
        (int before, long line, byte kind) = (StalledMessages, Pool[request].Line, Pool[request].Body.Kind);
        System.Record(in Pool[request]);
        Receive(request);
        if (StalledMessages > before)
            throw System.ProtocolError($"{Self} stalls, which a bus does not allow, on {Fabric.NameOf(kind)}", line);
    }

    /// <summary>Has another row than the one at hand settled before this event ends.</summary>
    public void LookAgainAt(int row)
    {
        if (RecordOf(row).Listed) return;
        RecordOf(row).Listed = true;
        _toLookAt.Enqueue(row);
    }

    public void Report(StatGroup stats, long now)
    {
        StatGroup home = stats.Group("home");
        home.Add(Handled, _occupancy.Handled);
        home.Add(Delayed, _stalls);
        home.Add(Recalls, _recalls);
        _occupancy.ReportUse(home, Use, now, System.Clock);
        _data.Report(stats);
    }

    protected abstract void RunRecallRule(int row);

    protected abstract void RunMessageRule(int row, Message message);

    protected sealed override bool Handle(int row, int message)
    {
        Message body = Pool[message].Body;
        if (RecordOf(row).Reading && _data.HoldsUp(row, message)) return false;
        bool isRequest = Fabric.RoleOf(body.Kind) == MessageRole.Request;
        if (isRequest && ((Node is not null && AwaitsReplay(row, message)) || !Admit(row))) return false;
        BeginRule(row, message, Pool[message].IsIdeal);
        RunMessageRule(row, body);
        if (Stalled) RecordOf(row).Collided |= isRequest;
        else Occupy();
        return !Stalled;
    }

    protected sealed override string DescribeOwnEvent() => "a recall";

    protected sealed override ref StallQueue QueueOf(int row) => ref RecordOf(row).Stalled;

    private static LineTable TableFor(MemorySystem system, int entryBytes) => new(
        LineTable.Align(StateOffset + entryBytes) + (NodeSet.WordsFor(system.Machine.Tiles) * sizeof(ulong)),
        system.Machine.LineBytes,
        system.Addresses.StrideBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RowFor(long line)
    {
        int row = Lines.Find(line);
        if (row != LineTable.None) return row;
        row = Lines.Add(line);
        RecordOf(row).L2 = RecordOf(row).Directory = TagArray.NoSlot;
        return row;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SettleFrom(int row)
    {
        Node?.Engines.Reconsider();
        Settle(row);
        while (_toLookAt.TryDequeue(out row))
        {
            RecordOf(row).Listed = false;
            Settle(row);
        }
    }

    private void Occupy()
    {
        if (!IsIdeal) _occupancy.Finish();
    }

    /// <summary>Does what a change to a row has made possible, and forgets the row if nothing is left of it.</summary>
    private void Settle(int row)
    {
        ref HomeRecord record = ref RecordOf(row);

        // A message that had to wait for memory may be the one that ends the transaction.
        if (record.Stalled.Any && !record.OwesSlot) Retry(row, ref record.Stalled);
        if (record.OwesSlot)
        {
            YieldToClaimants(row);
            return;
        }

        record.Collided &= record.Stalled.Any;
        if (record.Tracked) return;
        LeaveDirectory(ref record);
        if (!record.IsNeeded) Lines.Remove(row);
    }

    // Claimants go before the row's own requests, or a line in demand would never give up its slot.
    private void YieldToClaimants(int row)
    {
        ref HomeRecord record = ref RecordOf(row);
        if (!record.Tracked)
        {
            LeaveDirectory(ref record);
            if (record.LeavingL2) _data.Evict(row, Departure);
        }

        for (int claimant = record.FirstClaimant; claimant != LineTable.None; claimant = RecordOf(claimant).NextClaimant)
        {
            RecordOf(claimant).Claiming = false;
            LookAgainAt(claimant);
        }

        (record.FirstClaimant, record.LeavingL2) = (LineTable.None, false);
        LookAgainAt(row);
    }

    private void LeaveDirectory(ref HomeRecord record)
    {
        if (record.Directory != TagArray.NoSlot) _directory!.Empty(record.Directory);
        record.Directory = TagArray.NoSlot;
    }

    /// <summary>Whether the row has the slots that a tracked line needs. If not, it is woken when it may have them.</summary>
    private bool Admit(int row)
    {
        ref HomeRecord record = ref RecordOf(row);
        return !record.Claiming
            && (!Inclusive || Claim(row, _data.L2!, ref record.L2))
            && (_directory is null || Claim(row, _directory, ref record.Directory));
    }

    private bool Claim(int row, TagArray tags, ref int place)
    {
        if (place != TagArray.NoSlot)
        {
            tags.Used[place] = Stamp();
            return true;
        }

        int slot = tags.SlotFor(System.Addresses.IndexAtHome(Lines.LineOf(row)));
        for (int tries = 0; tries < tags.Ways && tags[slot] != LineTable.None && RecordOf(tags[slot]).Busy; tries++)
            slot = tags.NextInSet(slot);
        if (tags[slot] != LineTable.None && !TryVacate(tags[slot], fromL2: tags != _directory))
        {
            QueueBehind(tags[slot], row);
            return false;
        }

        tags.Fill(place = slot, row, Stamp());
        return true;
    }

    private bool TryVacate(int victim, bool fromL2)
    {
        ref HomeRecord record = ref RecordOf(victim);
        if (record.Busy) return false;
        if (record.Tracked)
        {
            _recalls++;
            BeginRule(victim, MessagePool.None, ideal: false);
            RunRecallRule(victim);
            if (record.Tracked && !record.Busy) Fail("is neither idle nor busy after");
            record.LeavingL2 = fromL2 && record.Busy;
            if (record.Busy) return false;
        }

        LeaveDirectory(ref record);
        if (fromL2) _data.Evict(victim, Departure);
        LookAgainAt(victim);
        return true;
    }

    private void QueueBehind(int victim, int row)
    {
        ref int last = ref RecordOf(victim).FirstClaimant;
        while (last != LineTable.None) last = ref RecordOf(last).NextClaimant;
        last = row;
        (RecordOf(row).Claiming, RecordOf(row).NextClaimant) = (true, LineTable.None);
    }

    private void Send(NodeId receiver, Message body, bool withData)
    {
        int message = Compose(receiver, body);
        _answered = true;
        if (withData) SizeUpdate(message);
        _data.Send(Row, message, withData, Departure);
    }

    // A home cannot know which word has changed unless it is passing an update on.
    private void SizeUpdate(int message)
    {
        if (!Fabric.UpdatesWord(Pool[message].Body.Kind)) return;
        bool passes = Incoming != MessagePool.None && Pool[Incoming].HasData && Fabric.UpdatesWord(Pool[Incoming].Body.Kind);
        Pool.UpdatedBytes(message) = passes ? Pool.UpdatedBytes(Incoming) : System.Machine.LineBytes;
    }

    private void Multicast(NodeSet receivers, Message body, bool withData)
    {
        _answered = true;
        long each = IsIdeal ? 0 : System.Controllers.InvalidationOccupancy;
        if (!_data.FollowsRead(Row, body.Kind) && !IsIdeal && each == 0 && (!withData || _data.IsAtHand(Row)))
        {
            int message = Compose(receivers, body);
            if (withData) SizeUpdate(message);
            Fabric.Multicast(message, receivers, Departure + (withData ? _data.Attach(Row, message) : 0));
            return;
        }

        for (NodeId cache = receivers.First; !cache.IsHome; cache = receivers.After(cache))
        {
            if (each > 0) _occupancy.Book(each);
            Send(cache, body, withData);
        }
    }

    private void TakeData()
    {
        CopyIncomingData();
        _data.Written(Row, IsIdeal, Departure);
    }

    /// <summary>The simulator's side of the contract: real bytes, and time.</summary>
    protected readonly struct Context(HomeController home) : IHomeContext
    {
        public NodeId Self => home.Id;

        public int Caches => home._nodes;

        public NodeSet Sharers => home.SharersOf(home.Row);

        public void Send(NodeId receiver, Message message) => home.Send(receiver, message, withData: false);

        public void SendData(NodeId receiver, Message message) => home.Send(receiver, message, withData: true);

        public void Multicast(NodeSet receivers, Message message) => home.Multicast(receivers, message, withData: false);

        public void MulticastData(NodeSet receivers, Message message) => home.Multicast(receivers, message, withData: true);

        public void Circulate(Message probe) => home.Circulate(probe, home.Departure);

        public void Signal(short lines)
        {
            home._answered = true;
            home.SignalOnProbe(lines);
        }

        public void TakeData() => home.TakeData();

        public void Stall() => home.Stalled = true;

        public void NoRule() => home.Fail("has no rule for");

        public int Choose(int answers, int usual) => usual;

        public NodeSet NewSet() => home.Domain.Services.NewSet();

        public void Keep(Message message) => home.Keep(message);

        public NodeSet Predict(int question) => home.Predict(question);

        public void Learn(int lesson, NodeId node) => home.Learn(lesson, node);

        public void Count(int counter) => home.Count(counter);
    }
}
