using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Verification.Litmus;

/// <summary>The results of litmus tests as JSON.</summary>
internal static class LitmusJson
{
    /// <exception cref="SimulationException">The write failed; the message says where the result is instead.</exception>
    public static void Save(
        OutputFile file, Settings settings, LitmusMachine machine, IReadOnlyList<LitmusResult> results, TimeSpan time) =>
        ResultFile.Save(file, stream => ResultJson.Write(stream, "litmus", settings, time.TotalSeconds, json =>
        {
            json.WriteNumber("maxStates", machine.MostStates);
            ResultJson.WriteList(json, "notices", machine.Notices);
            json.WriteString("verdict", Spelling.Hyphenate($"{results.Max(result => result.Verdict)}"));
            json.WriteNumber("states", results.Sum(result => result.States));
            json.WriteStartArray("tests");
            foreach (LitmusResult result in results) Write(json, result);
            json.WriteEndArray();
        }));

    private static void Write(Utf8JsonWriter json, LitmusResult result)
    {
        json.WriteStartObject();
        json.WriteString("file", Path.GetFileName(result.Path));
        json.WriteString("path", result.Path);
        json.WriteString("name", result.Test?.Name);
        json.WriteString("verdict", Spelling.Hyphenate($"{result.Verdict}"));
        json.WriteNumber("states", result.States);
        json.WriteString("condition", result.Test?.ConditionText);
        json.WriteString("observation", result.IsComplete ? result.Observation : null);
        ResultJson.WriteList(json, "outcomes", result.Outcomes.Select(outcome => outcome.Text));
        json.WriteString("problem", result.Problem);
        ResultJson.WriteList(json, "counterexample", result.Counterexample);
        json.WriteEndObject();
    }
}
