using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Traces;

namespace Cohsim.Experiments.Runs;

/// <summary>What <c>cohsim replay</c> does.</summary>
/// <param name="Settings">The machine.</param>
/// <param name="Traces">Files or folders.</param>
internal sealed record ReplayJob(Settings Settings, IReadOnlyList<string> Traces) : Job(Settings)
{
    public bool Serial { get; init; }

    /// <summary>Null to detect it.</summary>
    public string? Format { get; init; }

    protected override string Command => "replay";

    private ReplayRequest Request => new([.. Traces.Select(Locate)]) { Serial = Serial, Format = Format };

    public override IEnumerable<string> Validate() => FirstCycle().Settings.Unread();

    public override StatGroup SampleStatistics() => FirstCycle().Stats;

    public override RunResult Run(Attempt attempt, Stream json)
    {
        ReplayResult result = TraceReplay.Run(Settings.AsPreset(), Request, new() { Cancellation = attempt.Cancellation });
        TraceReplay.WriteJson(json, Request, result with
        {
            Files = [.. result.Files.Select(file => file with { Name = Portable(file.Name) })],
        });
        return result.Run;
    }

    protected override void AddTo(JsonObject description)
    {
        description["traces"] = List(Traces);
        description["files"] = List(TraceReplay.FilesOf(Request.Traces).Select(path => DescribeFile(Portable(path), "trace")));
        description["serial"] = Serial;
        description["format"] = Format;
    }

    /// <summary>This opens every file, finds its format and reads its first records.</summary>
    private RunResult FirstCycle() => TraceReplay.Run(Settings.With("run.max_cycles", "1"), Request).Run;
}
