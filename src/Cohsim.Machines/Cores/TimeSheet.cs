using Cohsim.Engine;

namespace Cohsim.Machines.Cores;

internal enum Activity
{
    Busy,
    FetchStall,
    ReadStall,
    WriteStall,
    SyncStall,
    System,
    Idle,
}

/// <summary>Where a core's cycles went. Each belongs to exactly one activity.</summary>
internal sealed class TimeSheet
{
    private static readonly Statistic[] Statistics =
    [
        new("busy", "cycles", "Executing instructions, hits included and detected spins not."),
        new("fetchStall", "cycles", "Waiting for a line of code."),
        new("readStall", "cycles", "Waiting for a load."),
        new("writeStall", "cycles", "Waiting for a store, or for room in the store buffer."),
        new("syncStall", "cycles",
            "Waiting for an atomic operation or a fence, spinning, or with the core's last thread asleep on a futex."),
        new("system", "cycles", "In the kernel: copying for a call, or waiting for the boundary at which it takes effect."),
        new("idle", "cycles", "With no thread to run, for any reason but a futex."),
    ];

    private readonly long[] _cycles = new long[Statistics.Length];
    private Activity _current = Activity.Idle;

    /// <summary>When the present activity began.</summary>
    public long Since { get; private set; }

    public void Begin(Activity activity, long cycle)
    {
        _cycles[(int)_current] += cycle - Since;
        (_current, Since) = (activity, cycle);
    }

    /// <summary>An idle core has been busy for a moment, and is idle again.</summary>
    public void AddBusyMoment(long cycles)
    {
        _cycles[(int)Activity.Busy] += cycles;
        _cycles[(int)Activity.Idle] -= cycles;
    }

    public void Report(StatGroup stats, long cycle)
    {
        for (int activity = 0; activity < _cycles.Length; activity++)
            stats.Add(Statistics[activity], _cycles[activity] + (activity == (int)_current ? cycle - Since : 0));
    }
}
