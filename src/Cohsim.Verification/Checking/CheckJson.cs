using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>A check's result as JSON.</summary>
internal static class CheckJson
{
    public static void Write(Stream stream, Settings settings, CheckResult result) =>
        ResultJson.Write(stream, "check", settings, result.Seconds, json =>
        {
            WriteModel(json, result);
            json.WriteString("verdict", Spelling.Hyphenate($"{result.Verdict}"));
            json.WriteString(
                "violation", result.Counterexample is { } trace ? Spelling.Hyphenate($"{trace.Violation.Kind}") : null);
            json.WriteString("problem", result.Problem);
            ResultJson.WriteList(json, "notices", result.Notices);
            json.WriteNumber("states", result.States);
            json.WriteNumber("transitions", result.Transitions);
            json.WriteNumber("depth", result.Depth);
            WriteNumber(json, "starvationStates", result.StarvationStates);
            WriteObjects(json, "counterexample", result.Counterexample?.Events ?? [], WriteEvent);
            WriteNumber(json, "loopsFrom", result.Counterexample?.LoopsFrom);
            ResultJson.WriteList(json, "ending", result.Counterexample?.Ending ?? []);
            WriteObjects(json, "neverFired", result.Verdict == Verdict.Verified ? result.Rules.NeverFired : [], WriteRule);
        });

    private static void WriteModel(Utf8JsonWriter json, CheckResult result)
    {
        CheckRequest request = result.Request;
        json.WriteStartObject("model");
        json.WriteNumber("caches", request.Caches);
        json.WriteNumber("addresses", request.Addresses);
        json.WriteNumber("values", request.Values);
        json.WriteNumber("homes", request.Homes);
        WriteNumber(json, "clusters", result.Clusters == 0 ? null : result.Clusters);
        json.WriteNumber("lines", request.Shape.Lines);
        json.WriteString("order", Spelling.Hyphenate($"{result.Order}"));
        json.WriteNumber("maxMessages", request.Shape.MessageRoom);
        WriteNumber(json, "backlog", result.Protocol.Traits.Backlog);
        json.WriteBoolean("atomicStores", result.Protocol.HasAtomicStores);
        json.WriteBoolean("symmetry", request.Symmetry);
        json.WriteBoolean("cachesAreSymmetric", result.CachesAreSymmetric);
        json.WriteBoolean("interleave", request.Interleave);
        json.WriteBoolean("linesApart", result.LinesApart);
        json.WriteEndObject();
    }

    private static void WriteEvent(Utf8JsonWriter json, TraceEvent item)
    {
        json.WriteNumber("step", item.Step);
        json.WriteString("node", AbstractMemory.NameOf(item.Node));
        json.WriteString("line", $"{Wording.Line(item.Address)}");
        json.WriteString("event", item.Name);
        json.WriteString("from", item.Sender is int sender ? AbstractMemory.NameOf(sender) : null);
        json.WriteString("before", item.Before);
        json.WriteString("after", item.After);
        ResultJson.WriteList(json, "actions", item.Actions);
    }

    private static void WriteRule(Utf8JsonWriter json, Rule rule)
    {
        json.WriteString("node", Spelling.Hyphenate($"{rule.Cell.Party}"));
        json.WriteString("state", rule.State);
        json.WriteString("event", rule.Event);
    }

    private static void WriteObjects<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<Utf8JsonWriter, T> write)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            write(json, item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteNumber(Utf8JsonWriter json, string name, long? number)
    {
        if (number is long known) json.WriteNumber(name, known);
        else json.WriteNull(name);
    }
}
