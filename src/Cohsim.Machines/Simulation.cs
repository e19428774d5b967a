using System.Diagnostics;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines.Plugins;

namespace Cohsim.Machines;

/// <summary>Runs programs on machines.</summary>
public static class Simulation
{
    /// <summary>Runs a program to its end on the calling thread. Equal inputs give equal statistics.</summary>
    /// <exception cref="InputException">The settings make no machine, or the program cannot be loaded.</exception>
    public static RunResult Run(Settings settings, GuestProgram program, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(settings);
        return Run(new MachineSettings(settings.Tracked()), program, options ?? new());
    }

    internal static RunResult Run(MachineSettings settings, GuestProgram program, RunOptions options)
    {
        long start = Stopwatch.GetTimestamp();
        using Machine machine = new(settings, program, options);
        foreach (string unread in settings.Values.Unread()) machine.Notice(unread);
        if (Plugin.Unused(settings.Values) is { } unused) machine.Notice(unused);
        return machine.Run() with { HostSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds };
    }
}
