using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Verification.Rings;

/// <summary>A check of the rings as JSON.</summary>
internal static class RingJson
{
    public static void Write(Stream stream, Settings settings, RingResult result) =>
        ResultJson.Write(stream, "check", settings, result.Seconds, json =>
        {
            WriteModel(json, result);
            json.WriteString("verdict", Spelling.Hyphenate($"{result.Verdict}"));
            json.WriteString("violation", result.Counterexample is { } trace ? Spelling.Hyphenate($"{trace.Fault}") : null);
            json.WriteString("problem", result.Problem);
            ResultJson.WriteList(json, "notices", result.Notices);
            json.WriteNumber("states", result.States);
            json.WriteNumber("transitions", result.Transitions);
            json.WriteNumber("depth", result.Depth);
            WriteTrace(json, result.Counterexample);
            json.WritePropertyName("starvation");
            if (result.CanStarve is not bool possible)
            {
                json.WriteNullValue();
                return;
            }

            json.WriteStartObject();
            json.WriteBoolean("possible", possible);
            json.WriteString("problem", result.Starvation?.Problem);
            WriteTrace(json, result.Starvation);
            json.WriteEndObject();
        });

    private static void WriteModel(Utf8JsonWriter json, RingResult result)
    {
        json.WriteStartObject("model");
        json.WriteString("name", RingRequest.Name);
        json.WriteNumber("nodes", result.Shape.Nodes);
        json.WriteNumber("responseSlots", result.Shape.ResponseSlots);
        json.WriteString("ports", string.Join(',', result.Request.Ports));
        json.WriteNumber("queue", result.Request.Queue);
        json.WriteNumber("responses", result.Request.Responses);
        json.WriteBoolean("starvation", result.Request.Starvation);
        json.WriteEndObject();
    }

    private static void WriteTrace(Utf8JsonWriter json, RingTrace? trace)
    {
        json.WriteStartArray("counterexample");
        foreach (RingEvent step in trace?.Events ?? [])
        {
            json.WriteStartObject();
            json.WriteNumber("step", step.Step);
            json.WriteNumber("cycle", step.Cycle);
            json.WriteString("node", $"node {step.Node}");
            ResultJson.WriteList(json, "actions", step.Actions);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        if (trace?.LoopsFrom is int from) json.WriteNumber("loopsFrom", from);
        else json.WriteNull("loopsFrom");
        ResultJson.WriteList(json, "ending", trace?.Ending ?? []);
    }
}
