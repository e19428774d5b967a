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
    // Each flit that may queue for a link needs a cycle of the timing wheels.
    private const int MostQueued = 1 << 14;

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
        (SwitchInputs, SwitchOutputs) = (settings.Get(InputSpeedup), settings.Get(OutputSpeedup));
        (Steps, Speculates) = (settings.Get(InternalSpeedup), settings.Get(Speculative));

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
        if (Steps > 1 && OutputFlits > 0)
            throw settings.Refuse("output buffers are not modelled in a faster router", OutputBuffer, InternalSpeedup);
        if (Steps > 1 && HasBatches)
            throw settings.Refuse("a faster router's stages must be pipelined, or take one step", Pipelined, InternalSpeedup);
        if (Speculates && Channel != 1)
            throw settings.Refuse("speculation hides one cycle; give router.channel_delay=1", Speculative, ChannelDelay);
        if (Speculates && !IsPipelined && Switch > 1)
            throw settings.Refuse("speculation needs a switch allocator that starts in every cycle", Speculative, Pipelined);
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

    /// <summary>The switch's, for each port of the router.</summary>
    public int SwitchInputs { get; }

    /// <inheritdoc cref="SwitchInputs"/>
    public int SwitchOutputs { get; }

    /// <summary>The router's steps in a cycle. Its four stages' delays count these.</summary>
    public double Steps { get; }

    public bool Speculates { get; }

    /// <summary>A stage of one cycle is the same whether pipelined or not.</summary>
    public bool HasBatches => !IsPipelined && (Route | Channel | Switch | Crossbar) > 1;

    /// <summary>Whether the switch can hand a link more flits than it carries.</summary>
    public bool OutrunsLinks => SwitchOutputs > 1 || Steps > 1;

    public bool HasSpeedups => OutrunsLinks || SwitchInputs > 1 || Speculates;

    /// <summary>From a flit's winning the switch of its last router to its arrival, which is never in the same cycle.</summary>
    public int Exit => Math.Max(1, Switch + Crossbar + Ejection);

    /// <summary>An empty packet still has a head.</summary>
    public int FlitsOf(int bytes) => Math.Max(1, (int)FlitBytes.Quotient(bytes + FlitBytes.Value - 1));

    /// <exception cref="InputException">A switch with speedup would be too large.</exception>
    public void CheckSwitch(Settings settings, Wiring wiring, int channels)
    {
        int ports = Enumerable.Range(0, wiring.Routers).Max(wiring.Outputs);
        if (ports * SwitchOutputs > Wiring.MostPorts)
        {
            throw settings.Refuse(
                $"a switch has at most {Wiring.MostPorts} outputs; for {ports} ports give {Wiring.MostPorts / ports} or less",
                OutputSpeedup);
        }

        if (OutrunsLinks && channels * InputFlits > MostQueued)
        {
            throw settings.Refuse(
                $"with that speedup a port's channels hold at most {MostQueued} flits; give each {MostQueued / channels} or less",
                SwitchOutputs > 1 ? OutputSpeedup : InternalSpeedup, RouterSettings.Buffer);
        }
    }
}
