using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>A packet that a source has sent.</summary>
/// <param name="Packet">With the source's own tag.</param>
/// <param name="Destination">The node that it is for.</param>
/// <param name="Made">The time from which its latency counts.</param>
/// <param name="Number">What a user calls it.</param>
internal readonly record struct Flight(Packet Packet, int Destination, long Made, long Number);

/// <summary>What makes the packets of a network that runs alone, and says when the run is measured and when it ends.</summary>
internal abstract class TrafficSource
{
    private TrafficDriver? _driver;

    /// <summary>Whether the network could not keep up. It is asked after <see cref="Close"/>.</summary>
    public abstract bool IsSaturated { get; }

    /// <summary>Whether it waits for responses. Then it repeats what is lost, and only so many packets are under way.</summary>
    public virtual bool IsClosed => false;

    protected TrafficDriver Driver => _driver!;

    /// <summary>Says what the network must be able to carry.</summary>
    public abstract NetworkPlan Require(NetworkPlan network);

    public virtual void Attach(TrafficDriver driver, Network network) => _driver = driver;

    public abstract void Start();

    /// <summary>The time has come that was given to <see cref="TrafficDriver.Remind"/>.</summary>
    public abstract void Wake(int reminder);

    /// <summary>The time has come that was given to <see cref="TrafficDriver.Divide"/>.</summary>
    public virtual void Boundary()
    {
    }

    /// <summary>A packet has arrived just now, or has been lost for good.</summary>
    public abstract void Ended(in Flight flight, bool arrived);

    /// <inheritdoc cref="IPacketSink.Leaves"/>
    public virtual void Leaves(int tag)
    {
    }

    /// <inheritdoc cref="IPacketSink.Repeats"/>
    public virtual bool Repeats(int tag) => true;

    /// <summary>The run is over, whether or not this source ended it.</summary>
    public virtual void Close()
    {
    }

    public virtual void Report(StatGroup stats)
    {
    }
}
