using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

internal abstract partial class CacheController
{
    /// <summary>The simulator's side of the contract: real bytes, and time.</summary>
    protected readonly struct Context(CacheController cache) : ICacheContext
    {
        public NodeId Self => cache.Id;

        public int Caches => cache.Domain.Nodes;

        public bool Reserves => cache.Reserves();

        public void Send(NodeId receiver, Message message) => cache.Send(receiver, message, withData: false);

        public void SendData(NodeId receiver, Message message) => cache.Send(receiver, message, withData: true);

        public void Multicast(NodeSet receivers, Message message) => cache.Multicast(receivers, message);

        public void MulticastData(NodeSet receivers, Message message) => cache.MulticastData(receivers, message);

        public void TakeData() => cache.TakeData();

        public void Complete() => cache.Complete();

        public void DiscardData()
        {
        }

        public bool StaysUnused(byte times) => cache.StaysUnused(times);

        public void Stall() => cache.Stalled = true;

        public void NoRule() => cache.Fail("has no rule for");

        public int Choose(int answers, int usual) => usual;

        public NodeSet NewSet() => cache.Domain.Services.NewSet();

        public void Keep(Message message) => cache.Keep(message);

        public NodeSet Predict(int question) => cache.Predict(question);

        public void Learn(int lesson, NodeId node) => cache.Learn(lesson, node);

        public void Count(int counter) => cache.Count(counter);

        public NodeSet SetOf(int index) => cache.SetOf(index);

        public void SetTimer(Message alarm, Delay delay) => cache.SetTimer(alarm, delay);

        public void CancelTimer() => cache.CancelTimer(ref cache.FrameOf(cache.Row));

        public bool HoldsOff() => cache._reservation.TurnsAway(cache.Lines.LineOf(cache.Row), cache.Events.Now);

        public void Circulate(Message probe) => cache.Circulate(probe);

        public void RequestBus(Message grant) => cache.RequestBus(grant);

        public void Broadcast(Message request, Message response) => cache.Broadcast(request, response, withData: false);

        public void BroadcastData(Message request, Message response) => cache.Broadcast(request, response, withData: true);

        public void Signal(short lines) => cache.Signal(lines);

        public void Flush(NodeId receiver, Message message) => cache.Flush(receiver, message);
    }
}
