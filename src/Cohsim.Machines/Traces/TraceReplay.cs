using System.Diagnostics;
using Cohsim.Engine;

namespace Cohsim.Machines.Traces;

/// <summary>Replays address traces on machines.</summary>
public static class TraceReplay
{
    /// <summary>Replays traces to their end on the calling thread. Equal inputs give equal statistics.</summary>
    /// <exception cref="InputException">The settings make no machine, or a trace is bad, however far into it.</exception>
    public static ReplayResult Run(Settings settings, ReplayRequest request, ReplayOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(settings);
        ArgumentNullException.ThrowIfNull(request);
        if (options?.Explain is not null && !request.Serial)
            throw new ArgumentException("Only a serial replay can be explained.", nameof(options));

        long start = Stopwatch.GetTimestamp();
        using ReplayRun run = new(new(settings.Tracked()), request, options ?? new());
        ReplayResult result = run.Run();
        return result with { Run = result.Run with { HostSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds } };
    }

    /// <summary>Every file that a replay of these paths would read, in the order of the cores.</summary>
    /// <exception cref="InputException">A folder holds no one set of traces.</exception>
    public static IReadOnlyList<string> FilesOf(IReadOnlyList<string> traces)
    {
        (List<string> files, List<string> configs) = TraceFiles.Find(traces);
        return [.. files.Where(file => file != TraceFiles.StandardInput), .. configs];
    }

    /// <summary>Writes a result as <c>--json</c> does. All but <c>host</c> follows from the settings and the input.</summary>
    public static void WriteJson(Stream stream, ReplayRequest request, ReplayResult result)
    {
        ArgumentNullException.ThrowIfNull(request);
        ArgumentNullException.ThrowIfNull(result);
        RunResult run = result.Run;
        ResultJson.Write(stream, "replay", run.Settings, run.HostSeconds, json =>
        {
            json.WriteStartArray("traces");
            foreach (ReplayedFile file in result.Files)
            {
                json.WriteStartObject();
                json.WriteString("file", file.Name);
                json.WriteString("format", file.Format);
                if (file.Core is { } core) json.WriteNumber("core", core);
                else json.WriteNull("core");
                json.WriteEndObject();
            }

            json.WriteEndArray();
            json.WriteString("order", request.Serial ? "serial" : "timed");
            json.WriteNumber("lookAhead", request.LookAhead);
            json.WriteString("outcome", run.Outcome == RunOutcome.Exited ? "finished" : Spelling.Hyphenate($"{run.Outcome}"));
            json.WriteBoolean("complete", run.Outcome == RunOutcome.Exited);
            json.WriteNumber("exitStatus", run.ExitStatus);
            json.WriteString("problem", run.Problem);
            ResultJson.WriteList(json, "notices", run.Notices);
            json.WritePropertyName("stats");
            StatisticsJson.Write(json, run.Stats);
        });
    }
}
