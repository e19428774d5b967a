namespace Cohsim.Protocols.Clusters;

/// <summary>A context in which a cache's rule does nothing, so that a bridge can see first what it would do.</summary>
internal struct Rehearsal<TCache>(TCache real) : ICacheContext
    where TCache : struct, ICacheContext
{
    public bool Stalls { get; private set; }

    public bool Completes { get; private set; }

    public bool SendsData { get; private set; }

    public readonly NodeId Self => real.Self;

    public readonly int Caches => real.Caches;

    public readonly bool Reserves => real.Reserves;

    public void Stall() => Stalls = true;

    public void Complete() => Completes = true;

    public void SendData(NodeId receiver, Message message) => SendsData = true;

    public void MulticastData(NodeSet receivers, Message message) => SendsData = true;

    public readonly NodeSet NewSet() => real.NewSet();

    // It decides how a request is made again, and never what a copy may do.
    public readonly bool StaysUnused(byte times) => false;

    public readonly void Send(NodeId receiver, Message message) => Skip();

    public readonly void Multicast(NodeSet receivers, Message message) => Skip();

    public readonly void TakeData() => Skip();

    public readonly void DiscardData() => Skip();

    public readonly void Keep(Message message) => Skip();

    public readonly void NoRule() => Skip();

    public readonly void Learn(int lesson, NodeId node) => Skip();

    public readonly void Count(int counter) => Skip();

    public readonly int Choose(int answers, int usual) => throw Unforeseeable();

    public readonly NodeSet Predict(int question) => throw Unforeseeable();

    public readonly NodeSet SetOf(int index) => throw Unforeseeable();

    public readonly void SetTimer(Message alarm, Delay delay) => throw Unforeseeable();

    public readonly void CancelTimer() => throw Unforeseeable();

    public readonly bool HoldsOff() => throw Unforeseeable();

    public readonly void Circulate(Message probe) => throw Unforeseeable();

    public readonly void Signal(short lines) => throw Unforeseeable();

    public readonly void RequestBus(Message grant) => throw Unforeseeable();

    public readonly void Broadcast(Message request, Message response) => throw Unforeseeable();

    public readonly void BroadcastData(Message request, Message response) => throw Unforeseeable();

    public readonly void Flush(NodeId receiver, Message message) => throw Unforeseeable();

    private static void Skip()
    {
    }

    private static NotSupportedException Unforeseeable() =>
        new("Between clusters a protocol may use no heuristic, set, timer, ring or bus.");
}
