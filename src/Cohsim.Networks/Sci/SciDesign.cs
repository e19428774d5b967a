using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>The values of <see cref="SciSettings"/> that all nodes share, read once.</summary>
internal sealed class SciDesign(NetworkPlan plan)
{
    public int NodeCycles { get; } = plan.Cycles(SciSettings.NodeLatency);

    /// <summary>From one node's output to the next one's.</summary>
    public int HopCycles { get; } = plan.Cycles(SciSettings.NodeLatency) + plan.Cycles(SciSettings.CableLatency);

    public int Drift { get; } = plan.Settings.Get(SciSettings.Drift);

    /// <summary>The part of a hop that is a fixed delay.</summary>
    public int LinkCycles => HopCycles - (Drift > 0 ? ElasticBuffer.Nominal : 0);

    public int SendSlots { get; } = plan.Settings.Get(SciSettings.SendSlots);

    public int ReceiveSlots { get; } = plan.Settings.Get(SciSettings.ReceiveSlots);

    public int BypassPairs { get; } = (int)plan.Settings.Get(SciSettings.BypassFifo) / Pair.Bytes;

    public bool NeedsGo { get; } = plan.Settings.Get(SciSettings.GoBits);

    public bool Reserves { get; } = plan.Settings.Get(SciSettings.Reservation);

    public int BusyLimit { get; } = plan.Settings.Get(SciSettings.BusyLimit);

    public int ReservationTimeout { get; } = plan.Settings.Get(SciSettings.ReservationTimeout);

    public int EchoTimeout { get; } = plan.Settings.Get(SciSettings.EchoTimeout);

    public int Scrubber { get; } = plan.Settings.Get(SciSettings.Scrubber);

    /// <summary>Null if transfers take no time.</summary>
    public Clock? HostClock { get; } =
        plan.Settings.Get(SciSettings.HostClock) is > 0 and long rate ? Clock.FromHertz(rate) : null;

    public int HostWaits { get; } = plan.Settings.Get(SciSettings.HostWaits);

    public int Resends { get; } = plan.Settings.Get(SciSettings.Resends);

    public bool StaysRunning { get; } = plan.Settings.Get(SciSettings.StayRunning);

    public int StrobeCycles { get; } = plan.Cycles(SciSettings.StrobeInterval);

    public Comparator Comparator { get; } = new(plan.Settings);
}
