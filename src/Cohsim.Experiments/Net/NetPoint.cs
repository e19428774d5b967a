using Cohsim.Engine;
using Cohsim.Experiments.Sweeps;
using Cohsim.Machines;
using Cohsim.Machines.Coherence;
using Cohsim.Networks;
using Cohsim.Networks.Traffic;

namespace Cohsim.Experiments.Net;

/// <summary>A machine's network and one source of packets, built and ready to run once.</summary>
internal sealed class NetPoint
{
    private readonly TrafficPlan _plan;

    /// <param name="settings">Only those that matter to a network alone are read.</param>
    /// <param name="trace">Null for synthetic traffic.</param>
    /// <exception cref="InputException">The settings make no network or no traffic.</exception>
    public NetPoint(Settings settings, IPacketTrace? trace = null)
    {
        Clock clock = Clock.FromHertz(settings.Get(MachineSettings.Frequency));

        // Other networks take a packet's size as it comes, so for them an open loop or a trace leaves the header unread.
        bool hasHeaderWires = settings.Peek(NetworkSettings.Shape) is "aap-ring" or "slotted-ring";
        _plan = new(settings, settings.Get(MachineSettings.CoresSetting), clock, settings.Get(MachineSettings.SeedSetting))
        {
            MaxCycles = settings.Get(RunSettings.MaxCyclesSetting),
            HeaderBytes = (int)(hasHeaderWires ? settings.Get(Fabric.HeaderSize) : (long)settings.Peek(Fabric.HeaderSize)!),
        };
        TrafficSource source = trace is not null ? new TraceSource(_plan, trace)
            : settings.Get(TrafficSettings.Kind) == Loop.Open ? new OpenLoop(_plan)
            : new ClosedLoop(_plan, (int)settings.Get(Fabric.HeaderSize), MachineSettings.LineBytesOf(settings));
        Driver = new(_plan, source);
    }

    public static Ending Finished => new(Time: 0, RunOutcome.Exited, Status: 0, Problem: null);

    public TrafficDriver Driver { get; }

    /// <summary>The result of a run that ended in some way.</summary>
    public static RunResult ResultOf(Settings settings, Ending ending, StatGroup stats) =>
        new(settings, ending.Outcome, ending.Status, ending.Problem, RegionOfInterest: false, stats, HostSeconds: 0);

    /// <summary>In place of a run: every statistic that one can have, with values that mean nothing.</summary>
    public RunResult Sample()
    {
        Driver.Start();
        return ResultOf(_plan.Settings, Finished, Driver.Report(_ => 0));
    }

    /// <param name="progress">Told the cycles and the packets so far.</param>
    /// <param name="cancellation">Ends the run with the statistics so far.</param>
    /// <exception cref="InputException">The trace is bad, however far into it.</exception>
    public RunResult Run(Action<long, long>? progress, CancellationToken cancellation)
    {
        Ending ending = Finished;
        try
        {
            Driver.Start();
            Driver.Run(() =>
            {
                progress?.Invoke(_plan.CoreClock.CycleAt(Driver.Now), Driver.Sent);
                cancellation.ThrowIfCancellationRequested();
            });
        }
        catch (SimulationException failure)
        {
            ending = Ending.Failure(Driver.Now, failure.Message);
        }
        catch (OperationCanceledException)
        {
            ending = Ending.Interruption(Driver.Now);
        }

        // One sample gives no interval, and so need not load the library that finds them.
        StatGroup stats = Driver.Report(samples => samples.Count < 2 ? null : Estimate.Of(samples).HalfWidth);
        return ResultOf(_plan.Settings, ending, stats);
    }
}
