using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Machines.Coherence;

/// <summary>Gives a stepped network its events.</summary>
internal sealed class NetworkSteps(SteppedNetwork network, EventQueue events)
{
    private static readonly Component Self = new(Part.Network, 0);

    // The events in the queue, the earliest on top. One that a send has brought forward stays there until its time.
    private readonly Stack<long> _queued = new();

    public SteppedNetwork Network => network;

    /// <summary>Makes sure of an event for the network's next step.</summary>
    public void Schedule()
    {
        long time = network.NextStep;
        if (time == EventQueue.Never || (_queued.TryPeek(out long earliest) && earliest <= time)) return;
        _queued.Push(time);
        events.Schedule(time, Self.Number, 0, 0);
    }

    public void Tick()
    {
        _queued.Pop();
        if (network.NextStep == events.Now) network.Step();
        Schedule();
    }
}
