using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>One link controller and its host.</summary>
internal sealed class SciNode
{
    public SciNode(SciRing ring, int number)
    {
        (Ring, Number) = (ring, number);
        Sends = [new(this), new(this)];
        Receives = [new(this), new(this)];
        Elastic = ring.Design.Drift > 0 ? new(this) : null;
        Stripper = new(this);
        Transmitter = new(this);
        Host = new(this);
        Settle(Pair.Go);
    }

    public SciRing Ring { get; }

    public int Number { get; }

    public NodeCounters Counters { get; } = new();

    /// <summary>Requests, then responses.</summary>
    public SendQueue[] Sends { get; }

    public ReceiveQueue[] Receives { get; }

    /// <summary>Null if all clocks are the same, when it is only a delay and counts as part of the link.</summary>
    public ElasticBuffer? Elastic { get; }

    public Stripper Stripper { get; }

    public Transmitter Transmitter { get; }

    public Host Host { get; }

    /// <summary>Whether it has nothing to send, and no timer that the ring's counts drive.</summary>
    public bool IsCalm => Sends[0].IsCalm && Sends[1].IsCalm && Receives[0].Reservation.IsOpen && Receives[1].Reservation.IsOpen;

    /// <summary>Takes the state of a node that has just put out an idle of an empty ring.</summary>
    public void Settle(int output)
    {
        Stripper.Settle(output);
        Transmitter.Settle(output);
    }

    /// <exception cref="SimulationException">The error is fatal, and the ring is not set to stay running.</exception>
    public void Log(LinkError error, long cycle)
    {
        Counters.Errors[(int)error]++;
        if (error >= LinkErrors.FirstFatal && !Ring.Design.StaysRunning)
        {
            throw new SimulationException(
                $"node {Number} of the SCI ring has a fatal link error in the ring's cycle {cycle}: " +
                $"{LinkErrors.Explain(error)}; {SciSettings.StayRunning.Key}=true counts such errors and goes on");
        }
    }

    public void Report(StatGroup stats, Flips flips, long cycles)
    {
        Counters.Report(stats, flips, cycles);
        Host.Report(stats, cycles);
        for (int queue = 0; queue < Sends.Length; queue++)
        {
            StatGroup group = stats.Group(queue == 0 ? "requests" : "responses");
            Sends[queue].Report(group, cycles);
            Receives[queue].Report(group, cycles);
        }
    }
}
