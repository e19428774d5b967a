using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

internal sealed partial class AbstractMemory
{
    /// <summary>The checker's side of the contract.</summary>
    /// <param name="memory">What it acts on.</param>
    /// <param name="outer">Whether it faces the domain of the homes, and not a cluster.</param>
    internal readonly struct Context(AbstractMemory memory, bool outer = false) : ICacheContext, IInnerContext
    {
        public NodeId Self => memory.IdOf(memory._node, outer);

        public int Caches => memory.NodesOn(outer);

        public NodeSet Sharers => memory.SetIn(ref memory._sharers, outer);

        public bool Reserves => IsBridge(memory._node) || memory.Reserves();

        public void Send(NodeId receiver, Message message) => memory.Send(receiver, message, outer, withData: false);

        public void SendData(NodeId receiver, Message message) => memory.Send(receiver, message, outer, withData: true);

        public void Multicast(NodeSet receivers, Message message) =>
            memory.Multicast(receivers, message, outer, withData: false);

        public void MulticastData(NodeSet receivers, Message message) =>
            memory.Multicast(receivers, message, outer, withData: true);

        public void TakeData() => memory.TakeData();

        public void Complete() => memory.Complete();

        public void DiscardData() => (memory.Data, memory._acted) = (0, true);

        public bool StaysUnused(byte times) => memory.StaysUnused();

        public void Stall() => memory._stalled = true;

        public void NoRule() => memory.NoRule();

        public int Choose(int answers, int usual) => memory.Choose(answers, usual);

        public NodeSet NewSet() => memory.NewSet(outer);

        public void Keep(Message message) => memory.Keep(memory.Lifted(message, outer));

        public NodeSet Predict(int question) => memory.Predict();

        public void Learn(int lesson, NodeId node)
        {
        }

        public void Count(int counter) => _ = memory.Protocol.TraitsOn(outer).Counters[counter];

        public NodeSet SetOf(int index) => memory.SetIn(ref memory._sets[index]);

        public void SetTimer(Message alarm, Delay delay) => memory.SetTimer(alarm);

        public void CancelTimer() => memory.CancelTimer();

        public bool HoldsOff() => memory.HoldsOff();

        public void Circulate(Message probe) => memory.Circulate(probe);

        public void RequestBus(Message grant) => memory.RequestBus(grant);

        public void Broadcast(Message request, Message response) => memory.Broadcast(request, response, withData: false);

        public void BroadcastData(Message request, Message response) => memory.Broadcast(request, response, withData: true);

        public void Signal(short lines) => memory.Signal(lines);

        public void Flush(NodeId receiver, Message message) => memory.Flush(receiver, message);
    }
}
