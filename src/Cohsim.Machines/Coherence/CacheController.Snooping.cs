using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

// The cache's side of a snooping bus, and of a ring's probes.
internal abstract partial class CacheController : IBusMaster
{
    private SnoopingBus Bus
    {
        get
        {
            if (Domain.Bus is null) Fail("uses the bus, though the protocol does not declare that it snoops, on");
            return Domain.Bus;
        }
    }

    /// <summary>Shows the cache another's request, if it has the line.</summary>
    public void Snoop(int request, long line)
    {
        int row = Lines.Find(line);
        if (row == LineTable.None || FrameOf(row).Absent) return;
        Pool[request].To = Self;
        RunAtOnce(row, request);

        // Anything that could end an access waits for an event of its own, when all have seen the request.
        if (FrameOf(row).Stalled.Any || FrameOf(row).EvictionDue || HasBlockedAccess()) Fabric.Remind(Self, line, Events.Now);
        else ForgetIfAbsent(row);
    }

    /// <summary>What the access needs that waits for a line, if any does.</summary>
    public Permission Wants(long line) => Lines.Find(line) is var row and not LineTable.None && FrameOf(row).Asked
        ? AskedFor(row).Writes ? Permission.Write : Permission.Read
        : Permission.None;

    /// <summary>Whether the cache must give up or supply something, if another is to have so much of a line.</summary>
    public bool StandsInTheWay(long line, Permission wanted) =>
        Lines.Find(line) is var row and not LineTable.None && FrameOf(row) is { Absent: false } frame
        && (frame.Permission > (wanted == Permission.Read ? Permission.Read : Permission.None)
            || frame is { Leaving: true, Dirty: true });

    public void Observe(int message) => RunAtOnce(RowFor(Pool[message].Line), message);

    public void Settle(long line) => SettleRow(RowFor(line));

    private void RunAtOnce(int row, int message)
    {
        System.Record(in Pool[message]);
        if (!RunRule(row, message)) Fail($"stalls, which {(Domain.Bus is null ? "a ring" : "a bus")} does not allow, on");
    }

    private bool HasBlockedAccess()
    {
        for (int index = 0; index < _openCount; index++)
        {
            if (_open[index].Phase != AccessPhase.Asked) return true;
        }

        return false;
    }

    private void RequestBus(Message grant)
    {
        SnoopingBus bus = Bus;
        long line = Lines.LineOf(Row);
        ref Frame frame = ref FrameOf(Row);
        if (_evicting && frame.Dirty) Counters.Writebacks++;

        // Where a write leaves the line shared, both halves of a reserved sequence need the bus. The second keeps its
        // hold meanwhile; a new first gives it up, or a loop of load-reserveds would starve the other caches.
        if (frame.Asked && _reservation.Line == line)
        {
            MemoryOperation operation = AskedFor(Row).Operation;
            if (operation == MemoryOperation.StoreConditional) _reservation.AwaitBus();
            else if (operation == MemoryOperation.LoadReserved) _reservation.Lose(line);
        }

        bus.Request(Pool.Add(line, grant with { Sender = NodeId.Home }, Domain.HomeOf(line), Self, IsIdeal), Events.Now + _delay);
    }

    private void Broadcast(Message request, Message response, bool withData)
    {
        if (!Bus.MayBroadcast) Fail("broadcasts without having the bus, on");
        int message = Pool.Add(Lines.LineOf(Row), request with { Sender = Id }, Self, Self, IsIdeal);
        if (withData) Pool.Attach(message, Lines.Data(Row));
        Bus.Broadcast(message, response, UpdatedBytes);
    }

    private void Signal(short lines)
    {
        if (Domain.Bus is { IsSnooping: true } bus) bus.Signal(lines);
        else SignalOnProbe(lines);
    }

    private void Circulate(Message probe)
    {
        RequireDeclared(probe);
        Circulate(probe, Events.Now + _delay);
    }

    private void Flush(NodeId receiver, Message body)
    {
        if (!receiver.IsHome) Bus.Sent(Lines.LineOf(Row), 1);
        else if (Domain.Bridge is null) Fail("flushes to the home alone, which is for SendData to do, on");
        FrameOf(Row).Dirty = false;
        Send(receiver, body, withData: true, alsoHome: !receiver.IsHome);
    }
}
