using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Machines.Memory;
using Cohsim.Protocols;

namespace Cohsim.Machines.Clusters;

/// <summary>
/// Home to a cluster and cache to the rest: both its sides share one fixed occupancy and one cache.
/// </summary>
internal abstract partial class Bridge : IBusMaster
{
    protected static readonly int StateOffset = LineTable.Align(LineTable.FirstField + Unsafe.SizeOf<BridgeRecord>());

    private static readonly Statistic
        Handled = new("messages", "messages", "Messages and bus requests that a bridge handled, on both sides."),
        Refusals = new("refusals", "grants", "Times that it kept a cache off the bus, mostly to ask outside first."),
        Recalls = new("recalls", "lines", "Lines taken from its cluster to make room in its cache."),
        Use = new("use", "fraction", "Share of the time that it was occupied.");

    private readonly MemorySystem _system;
    private readonly ClusterSettings _settings;
    private readonly Domain _domain;
    private readonly MessagePool _innerPool;
    private readonly TagArray _tags;
    private readonly Queue<int> _claimants = new(), _victims = new();
    private readonly int _sharersOffset;
    private readonly long _memoryTime;
    private Occupancy _occupancy;
    private long _stamp, _refusals, _recalls;

    protected Bridge(MemorySystem system, Domain cluster, int stateBytes)
    {
        (_system, _settings, _domain, _innerPool) = (system, system.Clusters!, cluster, cluster.Fabric.Pool);
        Cluster = cluster.FirstTile / cluster.Nodes;
        _sharersOffset = LineTable.Align(StateOffset + stateBytes);
        Lines = new(_sharersOffset + (NodeSet.WordsFor(cluster.Nodes) * sizeof(ulong)), system.Machine.LineBytes);
        _occupancy = new(system.Events, _settings.Occupancy, _settings.Latency);
        _tags = new(_settings.Cache, system.Machine.Seed, Cluster);
        _memoryTime = system.Controllers.HomeIsMemory
            ? system.Controllers.HomeReadTime
            : system.Machine.Time(MemoryController.Latency);
        Inner = new(system, cluster, cluster.HomeOf(0), this);
        Outer = new(system, system.Outer, system.Outer.CacheAt(Cluster), this);
    }

    public int Cluster { get; }

    public LineTable Lines { get; }

    public BridgeSide Inner { get; }

    public BridgeSide Outer { get; }

    public long Departure => _occupancy.Departure;

    /// <summary>Whether a line takes room in the cache. If not, the bridge's copy stands for memory's.</summary>
    public bool Caches(long line) => _settings.CachesOwnLines || _system.Addresses.HomeOf(line) != Cluster;

    public long ReadTimeOf(long line) => Caches(line) ? _settings.ReadTime : _memoryTime;

    public ref BridgeRecord RecordOf(int row) => ref Lines.Field<BridgeRecord>(row, LineTable.FirstField);

    public NodeSet SharersOf(int row) => Lines.SetAt(row, _sharersOffset, _domain.Nodes);

    public abstract string StateOf(int row);

    public void Receive(Component side, int message)
    {
        BridgeSide receiver = side == Inner.Self ? Inner : Outer;
        long line = receiver.LineOf(message);
        int row = RowFor(line);
        receiver.Receive(row, message);
        SettleFrom(row, claimantsFirst: receiver == Inner);
        if (receiver == Inner && Lines.Find(line) == row) RecordOf(row).Passing = false;
    }

    /// <summary>Whether a cache may use the bus that it has won. If not, the bridge keeps its grant until it may.</summary>
    public bool TryAdmit(int grant)
    {
        int row = RowFor(_innerPool[grant].Line);
        bool admitted = Admits(row, _innerPool[grant].Body);
        if (!RecordOf(row).IsNeeded) Lines.Remove(row);
        bool diverted = Diverts(grant, admitted);
        if (admitted && !diverted) return true;
        _refusals++;
        if (!diverted) Consider(grant);
        return false;
    }

    /// <summary>Keeps a grant until its cache may have the bus, and asks outside for what that needs.</summary>
    public void Consider(int grant)
    {
        int row = RowFor(_innerPool[grant].Line);
        ref int last = ref RecordOf(row).Refused;
        while (last != MessagePool.None) last = ref _innerPool[last].Next;
        (last, _innerPool[grant].Next) = (grant, MessagePool.None);
        SettleFrom(row);
        _occupancy.Finish();
    }

    /// <summary>Shows the bridge a cache's request on the bus, or what is its own there. None of these can wait.</summary>
    public void Observe(int message)
    {
        int row = RowFor(_innerPool[message].Line);
        _system.Record(in _innerPool[message]);
        Run(Inner, row, message, _innerPool[message].Body);
        Inner.RequireNoStall();
        RecordOf(row).Passing = false;
        if (_innerPool[message].HasData) Absorb(message);
        if (RecordOf(row).Slot is var slot and not TagArray.NoSlot) _tags.Used[slot] = ++_stamp;

        // A grant, its broadcast and the response are one piece of work.
        if (_domain.Bus!.IsSnooping || _domain.Bus.HasBroadcast) _occupancy.Finish();
    }

    public void SettleNow(long line) => SettleFrom(RowFor(line));

    /// <returns>False if the message must wait.</returns>
    public bool Handle(BridgeSide side, int row, int message, Message body)
    {
        if (side == Inner && _domain.Fabric.RoleOf(body.Kind) == MessageRole.Request && !Claim(row)) return false;
        if (!Run(side, row, message, body)) return false;
        _occupancy.Finish();
        return true;
    }

    public void Report(StatGroup stats, long now)
    {
        stats.Add(Handled, _occupancy.Handled);
        stats.Add(Refusals, _refusals);
        stats.Add(Recalls, _recalls);
        _occupancy.ReportUse(stats, Use, now, _system.Clock);
    }

    protected abstract bool Admits(int row, Message grant);

    protected abstract void RunMessageRule(int row, Message message, bool fromInside);

    protected abstract void RunRecallRule(int row);

    private bool Run(BridgeSide side, int row, int message, Message body)
    {
        Inner.Begin(row, side == Inner ? message : MessagePool.None);
        Outer.Begin(row, side == Outer ? message : MessagePool.None);
        RunMessageRule(row, body, fromInside: side == Inner);
        return !side.HasStalled;
    }

    private int RowFor(long line)
    {
        int row = Lines.Find(line);
        if (row == LineTable.None) RecordOf(row = Lines.Add(line)).Slot = TagArray.NoSlot;
        return row;
    }

    // Rows that wait for a slot go before the row's own requests, or a line in demand would never give its slot up. But a line
    // that has just come from outside is used first, or two could throw each other out for ever.
    private void SettleFrom(int row, bool claimantsFirst = true)
    {
        long line = Lines.LineOf(row);
        Node?.Engines.Reconsider();
        if (claimantsFirst) RetryClaimants();
        if (Lines.Find(line) == row) SettleRow(row);
        RetryClaimants();
    }

    private void RetryClaimants()
    {
        for (int count = _claimants.Count; count > 0; count--)
        {
            int row = _claimants.Dequeue();
            RecordOf(row).Claiming = false;
            SettleRow(row);
        }
    }

    /// <summary>Does what a change to a row has made possible, and forgets the row if nothing is left of it.</summary>
    private void SettleRow(int row)
    {
        ref BridgeRecord record = ref RecordOf(row);
        long before;
        do
        {
            before = _occupancy.Handled;
            if (record.Outer.Any) Outer.Retry(row);
            if (record.Inner.Any) Inner.Retry(row);
        }
        while (_occupancy.Handled != before);

        if (record.Refused != MessagePool.None) ReconsiderGrants(row);
        if (!record.Tracked && record.Slot != TagArray.NoSlot) Vacate(ref record);
        if (!record.IsNeeded) Lines.Remove(row);
        while (_victims.TryDequeue(out int victim)) SettleRow(victim);
    }

    private void ReconsiderGrants(int row)
    {
        for (int previous = MessagePool.None, grant = RecordOf(row).Refused, next; grant != MessagePool.None; grant = next)
        {
            (next, Message body) = (_innerPool[grant].Next, _innerPool[grant].Body);
            if (Admits(row, body))
            {
                (previous == MessagePool.None ? ref RecordOf(row).Refused : ref _innerPool[previous].Next) = next;
                _domain.Bus!.Request(grant, Departure);
                continue;
            }

            previous = grant;
            if (Claim(row)) Run(Inner, row, grant, body with { Sender = new(_innerPool[grant].To.Tile - _domain.FirstTile) });
        }
    }

    /// <summary>Whether a row has the slot that it needs to stop being idle. If not, it tries after each event.</summary>
    private bool Claim(int row)
    {
        ref BridgeRecord record = ref RecordOf(row);
        if (record.Tracked || record.Slot != TagArray.NoSlot || !Caches(Lines.LineOf(row))) return true;
        if (record.Claiming) return false;
        int slot = _tags.SlotFor(Lines.LineOf(row));
        for (int tries = 0; _tags[slot] != LineTable.None && RecordOf(_tags[slot]).Busy; tries++, slot = _tags.NextInSet(slot))
        {
            if (tries < _tags.Ways) continue;
            record.Claiming = true;
            _claimants.Enqueue(row);
            return false;
        }

        if (_tags[slot] != LineTable.None) Recall(_tags[slot]);
        _tags.Fill(record.Slot = slot, row, ++_stamp);
        return true;
    }

    // The line waits outside the cache until it is idle.
    private void Recall(int victim)
    {
        ref BridgeRecord record = ref RecordOf(victim);
        Vacate(ref record);
        _victims.Enqueue(victim);
        if (!record.Tracked) return;
        _recalls++;
        Inner.Begin(victim, MessagePool.None);
        Outer.Begin(victim, MessagePool.None);
        RunRecallRule(victim);
    }

    private void Vacate(ref BridgeRecord record)
    {
        _tags.Empty(record.Slot);
        record.Slot = TagArray.NoSlot;
    }
}
