using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Experiments.Net;
using Cohsim.Machines;

namespace Cohsim.Experiments.Runs;

/// <summary>What <c>cohsim net</c> does.</summary>
/// <param name="Settings">The machine.</param>
/// <param name="Work"><see cref="OnePoint"/>, <see cref="WholeCurve"/> or the path of a trace.</param>
internal sealed record NetJob(Settings Settings, string Work) : Job(Settings)
{
    public const string OnePoint = "traffic", WholeCurve = "curve";

    protected override string Command => "net";

    private NetRequest Request => Work switch
    {
        OnePoint => new(),
        WholeCurve => new() { Curve = [] },
        _ => new() { Trace = Locate(Work) },
    };

    public static NetJob Read(JsonNode description, Settings settings) => new(
        description["cores"] is { } cores ? settings.With(MachineSettings.CoresSetting.Key, (string)cores!) : settings,
        (string)description["work"]!);

    public override IEnumerable<string> Validate() => NetRun.Sample(Settings, Request).Notices;

    public override StatGroup SampleStatistics() => NetRun.Sample(Settings, Request).Stats;

    public override RunResult Run(Attempt attempt, Stream json)
    {
        NetRequest request = Request;
        NetResult result = NetRun.Run(Settings.AsPreset(), request, new() { Cancellation = attempt.Cancellation });
        NetRun.WriteJson(json, request.Trace is null ? request : request with { Trace = Work }, result);
        return result.Run;
    }

    protected override void AddTo(JsonObject description)
    {
        description["work"] = Work;
        if (Request.Trace is null) return;
        description["file"] = DescribeFile(Work, "trace");

        // A count that is set stays, even if it is the default; one that is not follows the trace.
        if (!Settings.IsUnset(MachineSettings.CoresSetting)) description["cores"] = Settings.Text(MachineSettings.CoresSetting);
    }
}
