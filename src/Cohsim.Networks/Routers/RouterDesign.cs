using Cohsim.Engine;
using static Cohsim.Networks.Routers.RouterSettings;

namespace Cohsim.Networks.Routers;

internal enum Switching
{
    Wormhole,
    CutThrough,
}

/// <summary>What all routers of a network share: buffers in flits, and delays in network cycles.</summary>
internal readonly struct RouterDesign
{
    /// <exception cref="InputException">The settings do not go together.</exception>
    public RouterDesign(NetworkPlan plan)
    {
        Settings settings = plan.Settings;
        FlitBytes = new(settings.Get(NetworkSettings.LinkWidth));
        (InputFlits, OutputFlits) = (settings.Get(RouterSettings.Buffer), settings.Get(OutputBuffer));
        CutsThrough = settings.Get(RouterSettings.Switching) == Switching.CutThrough;
        (WaitsForTail, IsPipelined) = (settings.Get(WaitForTail), settings.Get(Pipelined));
        (Route, Channel, Switch) = (plan.Cycles(RoutingDelay), plan.Cycles(ChannelDelay), plan.Cycles(SwitchDelay));
        (Crossbar, Credit) = (plan.Cycles(NetworkSettings.RouterLatency), plan.Cycles(CreditDelay));

        // A crossbar's nodes reach its one router over links.
        int link = settings.Get(NetworkSettings.Shape) == "crossbar" ? plan.Cycles(NetworkSettings.LinkLatency) : 0;
        (Injection, Ejection) = (link + plan.Cycles(InjectionDelay), link + plan.Cycles(EjectionDelay));

        if (CutsThrough && FlitsOf(plan.MostBytes) is int most && most > InputFlits)
        {
            throw settings.Refuse(
                $"cut-through needs room for the largest packet; give router.buffer={most} or more",
                RouterSettings.Switching, RouterSettings.Buffer);
        }

        if (!IsPipelined && OutputFlits > 0)
            throw settings.Refuse("output buffers are modelled only in a pipelined router", OutputBuffer, Pipelined);
    }

    public Divisor FlitBytes { get; }

    public int InputFlits { get; }

    public int OutputFlits { get; }

    public bool CutsThrough { get; }

    public bool WaitsForTail { get; }

    public bool IsPipelined { get; }

    public int Route { get; }

    public int Channel { get; }

    public int Switch { get; }

    public int Crossbar { get; }

    public int Credit { get; }

    public int Injection { get; }

    public int Ejection { get; }

    /// <summary>From a flit's winning the switch of its last router to its arrival, which is never in the same cycle.</summary>
    public int Exit => Math.Max(1, Switch + Crossbar + Ejection);

    /// <summary>An empty packet still has a head.</summary>
    public int FlitsOf(int bytes) => Math.Max(1, (int)FlitBytes.Quotient(bytes + FlitBytes.Value - 1));
}
