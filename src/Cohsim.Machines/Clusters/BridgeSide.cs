using System.Diagnostics.CodeAnalysis;
using Cohsim.Machines.Coherence;
using Cohsim.Protocols;

namespace Cohsim.Machines.Clusters;

/// <summary>A bridge as one of its two domains sees it: a home inside, and a cache outside.</summary>
internal sealed class BridgeSide(MemorySystem system, Domain domain, Component self, Bridge bridge)
    : Controller(system, domain, self, bridge.Lines)
{
    public bool HasStalled => Stalled;

    public long LineOf(int message) => Pool[message].Line;

    public override string StateOf(int row) => bridge.StateOf(row);

    public void Begin(int row, int message) => BeginRule(row, message, ideal: false);

    public void Receive(int row, int message)
    {
        Fabric.Arrived(message);
        Offer(row, ref QueueOf(row), message);
    }

    public void Retry(int row) => Retry(row, ref QueueOf(row));

    public void RequireNoStall()
    {
        if (Stalled) Fail("stalls, which a bus does not allow, on");
    }

    protected override bool Handle(int row, int message) => bridge.Handle(this, row, message, Pool[message].Body);

    protected override string DescribeOwnEvent() => "a recall, or an event of its other side";

    protected override ref StallQueue QueueOf(int row) =>
        ref Id.IsHome ? ref bridge.RecordOf(row).Inner : ref bridge.RecordOf(row).Outer;

    private NodeSet Sharers => bridge.SharersOf(Row);

    private ref byte Unused => ref bridge.RecordOf(Row).Unused;

    private void Send(NodeId receiver, Message body, bool withData)
    {
        int message = Compose(receiver, body);
        long departure = Load(message, withData);
        if (!Id.IsHome || !withData || !bridge.HoldsAnswer(message)) Fabric.Send(message, departure);
    }

    private void Multicast(NodeSet receivers, Message body, bool withData)
    {
        int message = Compose(receivers, body);
        Fabric.Multicast(message, receivers, Load(message, withData));
    }

    /// <returns>When the message leaves.</returns>
    private long Load(int message, bool withData)
    {
        if (!withData) return bridge.Departure;
        Pool.Attach(message, Lines.Data(Row));
        return bridge.Departure + (bridge.RecordOf(Row).Passing ? 0 : bridge.ReadTimeOf(Lines.LineOf(Row)));
    }

    private void TakeData()
    {
        CopyIncomingData();
        bridge.RecordOf(Row).Passing = true;
    }

    private void RequestBus(Message grant)
    {
        if (Domain.Bus is null) Lacks("a bus");
        Domain.Bus.Request(Pool.Add(Lines.LineOf(Row), grant with { Sender = Id }, Self, Self), bridge.Departure);
    }

    private void Broadcast(Message request, Message response)
    {
        if (Domain.Bus is not { MayBroadcast: true }) Fail("broadcasts without having the bus, on");
        Domain.Bus.Broadcast(Pool.Add(Lines.LineOf(Row), request with { Sender = Id }, Self, Self), response, updatedBytes: 0);
    }

    private void Signal(short lines)
    {
        if (Domain.Bus is not { IsSnooping: true }) Fail("signals while there is no request to snoop, on");
        Domain.Bus.Signal(lines);
    }

    [DoesNotReturn]
    private void Lacks(string what) => Fail($"uses {what}, which this side of a bridge lacks, on");

    /// <summary>The simulator's side of the contract, for either side of the bridge.</summary>
    internal readonly struct Context(BridgeSide side) : IInnerContext, ICacheContext
    {
        public NodeId Self => side.Id;

        public int Caches => side.Domain.Nodes;

        public NodeSet Sharers => side.Sharers;

        // The caches behind a bridge write without telling it, so it always needs the line to itself.
        public bool Reserves => true;

        public void Send(NodeId receiver, Message message) => side.Send(receiver, message, withData: false);

        public void SendData(NodeId receiver, Message message) => side.Send(receiver, message, withData: true);

        public void Multicast(NodeSet receivers, Message message) => side.Multicast(receivers, message, withData: false);

        public void MulticastData(NodeSet receivers, Message message) => side.Multicast(receivers, message, withData: true);

        public void TakeData() => side.TakeData();

        public void Complete() => side.Unused = 0;

        public void DiscardData()
        {
        }

        public bool StaysUnused(byte times) => CountUnused(ref side.Unused, times);

        public void Stall() => side.Stalled = true;

        public void NoRule() => side.Fail("has no rule for");

        public int Choose(int answers, int usual) => usual;

        public NodeSet NewSet() => side.Domain.Services.NewSet();

        public void Keep(Message message) => side.Keep(message);

        public NodeSet Predict(int question) => side.Predict(question);

        public void Learn(int lesson, NodeId node) => side.Learn(lesson, node);

        public void Count(int counter) => side.Count(counter);

        public void RequestBus(Message grant) => side.RequestBus(grant);

        public void Broadcast(Message request, Message response) => side.Broadcast(request, response);

        public void Signal(short lines) => side.Signal(lines);

        public bool HoldsOff() => false;

        public NodeSet SetOf(int index)
        {
            side.Lacks("a set");
            return default;
        }

        public void SetTimer(Message alarm, Delay delay) => side.Lacks("a timer");

        public void CancelTimer() => side.Lacks("a timer");

        public void Circulate(Message probe) => side.Lacks("a ring");

        public void BroadcastData(Message request, Message response) => side.Lacks("a broadcast with data");

        public void Flush(NodeId receiver, Message message) => side.Lacks("a flush");
    }
}
