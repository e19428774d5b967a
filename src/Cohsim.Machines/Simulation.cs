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
    public static RunResult Run(Settings settings, GuestProgram program, RunOptions? options = null) =>
        Run(settings, [program], split: null, options);

    /// <summary>Runs programs at once, each in its own address space on its own cores, until all have ended.</summary>
    /// <param name="settings">The machine, whose caches, network and memory the programs share.</param>
    /// <param name="programs">They take consecutive cores in this order. Several write their output in whole lines.</param>
    /// <param name="split">How many cores each has; null for equal shares. Cores that are left over stand idle.</param>
    /// <param name="options">How the run is watched and stopped.</param>
    /// <exception cref="InputException">The settings make no machine, or a program does not fit or cannot be loaded.</exception>
    public static RunResult Run(
        Settings settings, IReadOnlyList<GuestProgram> programs, IReadOnlyList<int>? split = null, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(settings);
        ArgumentNullException.ThrowIfNull(programs);
        return Run(new MachineSettings(settings.Tracked()), programs, split, options ?? new());
    }

    internal static RunResult Run(MachineSettings settings, GuestProgram program, RunOptions options) =>
        Run(settings, [program], split: null, options);

    private static RunResult Run(
        MachineSettings settings, IReadOnlyList<GuestProgram> programs, IReadOnlyList<int>? split, RunOptions options)
    {
        long start = Stopwatch.GetTimestamp();
        int[] shares = CoreShares.Of(programs.Count, settings.Cores, split);
        List<WholeLines> outputs = [];
        if (programs.Count > 1)
            programs = [.. programs.Select(one => one with { Output = InLines(one.Output), Error = InLines(one.Error) })];

        using Machine machine = new(settings, programs, shares, options);
        foreach (string unread in settings.Values.Unread()) machine.Notice(unread);
        if (Plugin.Unused(settings.Values) is { } unused) machine.Notice(unused);
        foreach (string caveat in machine.Memory.Caveats) machine.Notice(caveat);
        if (split is null && settings.Cores - shares.Sum() is > 0 and int idle)
            machine.Notice($"equal shares of {shares[0]} leave {idle} of the {settings.Cores} cores idle; a split can use them");
        RunResult result = machine.Run();
        foreach (string setting in machine.Memory.IdleSettings) machine.Notice(setting);
        foreach (WholeLines output in outputs) ReleaseRest(output, machine);
        return result with { Notices = machine.Notices, HostSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds };

        WholeLines InLines(Stream sink)
        {
            outputs.Add(new(sink));
            return outputs[^1];
        }
    }

    // An unfinished last line waits for the end of the run, or it would spoil the next line of another program.
    private static void ReleaseRest(WholeLines output, Machine machine)
    {
        try
        {
            output.Release();
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            machine.Notice($"a program's unfinished last line could not be written: {HostPath.Reason(problem)}");
        }
    }
}
