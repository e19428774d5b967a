using System.Text;
using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Traces;

namespace Cohsim.Experiments.Runs;

/// <summary>A few accesses, given as the text of a core-tagged trace and made one at a time.</summary>
internal sealed record ScriptJob(Settings Settings, string Accesses) : Job(Settings)
{
    protected override string Command => "script";

    private ReplayRequest Request =>
        new([TraceFiles.StandardInput]) { Serial = true, Input = new MemoryStream(Encoding.UTF8.GetBytes(Accesses)) };

    public override IEnumerable<string> Validate() => FirstCycle().Settings.Unread();

    public override StatGroup SampleStatistics() => FirstCycle().Stats;

    public override RunResult Run(Attempt attempt, Stream json)
    {
        ReplayResult result = TraceReplay.Run(Settings.AsPreset(), Request, new() { Cancellation = attempt.Cancellation });
        TraceReplay.WriteJson(json, Request, result);
        return result.Run;
    }

    protected override void AddTo(JsonObject description) => description["accesses"] = Accesses;

    private RunResult FirstCycle() => TraceReplay.Run(Settings.With("run.max_cycles", "1"), Request).Run;
}
