using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Experiments.Net;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Traffic;

/// <summary>Runs networks alone, in this process.</summary>
internal static class Nets
{
    /// <summary>The statistics of a run that must finish.</summary>
    public static StatGroup Run(string settings, NetRequest? request = null, NetOptions? options = null)
    {
        RunResult result = NetRun.Run(Guests.SettingsOf(settings), request ?? new(), options ?? new()).Run;
        Assert.Null(result.Problem);
        return result.Stats;
    }

    public static StatGroup Replay(byte[] trace, string settings = "") =>
        Run(settings, new() { Trace = "-" }, new() { Input = new MemoryStream(trace) });

    /// <summary>The result of a command that must succeed.</summary>
    public static JsonElement Result(params string[] arguments)
    {
        Invocation run = Invocation.Of(["net", .. arguments, "--json", "-"]);
        Assert.True(run.Status == 0, run.Error);
        return JsonElement.Parse(run.Output);
    }
}
