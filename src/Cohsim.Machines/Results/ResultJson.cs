using System.Text.Encodings.Web;
using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines.Plugins;

namespace Cohsim.Machines;

/// <summary>A run's result as JSON. Everything but <c>host</c> follows from the settings and the input.</summary>
public static class ResultJson
{
    /// <summary>Rises when a field is removed or changes its meaning, but not when one is added.</summary>
    public const int FormatVersion = 1;

    public static string CohsimVersion => typeof(ResultJson).Assembly.GetName().Version!.ToString(3);

    public static void Write(Stream stream, GuestProgram program, RunResult result) =>
        Write(stream, "run", result.Settings, result.HostSeconds, json =>
        {
            WriteProgram(json, program);
            WriteEnding(json, result.Outcome, result.ExitStatus, result.Problem);
            WriteList(json, "notices", result.Notices);
            WriteExtent(json, result.RegionOfInterest, result.TotalCycles, result.TotalInstructions);
            if (result.IsDivided) WritePrograms(json, result.Programs);
            json.WritePropertyName("stats");
            StatisticsJson.Write(json, result.Stats);
        });

    /// <summary>What every command's result has, around the command's own fields.</summary>
    internal static void Write(
        Stream stream, string command, Settings settings, double hostSeconds, Action<Utf8JsonWriter> writeFields)
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var json = new Utf8JsonWriter(stream, options))
        {
            json.WriteStartObject();
            json.WriteNumber("formatVersion", FormatVersion);
            json.WriteString("cohsimVersion", CohsimVersion);
            json.WriteString("command", command);
            json.WritePropertyName("settings");
            WriteSettings(json, settings);
            WritePlugins(json, settings);
            writeFields(json);

            json.WriteStartObject("host");
            json.WriteNumber("seconds", Math.Round(hostSeconds, 6));
            json.WriteEndObject();
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
    }

    internal static void WriteList(Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts) json.WriteStringValue(text);
        json.WriteEndArray();
    }

    private static void WriteProgram(Utf8JsonWriter json, GuestProgram program)
    {
        json.WriteString("program", program.Name);
        WriteList(json, "arguments", program.Arguments);
        WriteList(json, "environment", program.Environment);
    }

    private static void WriteEnding(Utf8JsonWriter json, RunOutcome outcome, int status, string? problem)
    {
        json.WriteString("outcome", Spelling.Hyphenate(outcome.ToString()));
        json.WriteBoolean("complete", outcome == RunOutcome.Exited);
        json.WriteNumber("exitStatus", status);
        json.WriteString("problem", problem);
    }

    private static void WriteExtent(Utf8JsonWriter json, bool marked, long cycles, long instructions)
    {
        json.WriteBoolean("regionOfInterest", marked);
        json.WriteStartObject("wholeRun");
        json.WriteNumber("cycles", cycles);
        json.WriteNumber("instructions", instructions);
        json.WriteEndObject();
    }

    private static void WritePrograms(Utf8JsonWriter json, IReadOnlyList<ProgramResult> programs)
    {
        json.WriteStartArray("programs");
        foreach (ProgramResult one in programs)
        {
            json.WriteStartObject();
            WriteProgram(json, one.Program);
            json.WriteNumber("firstCore", one.FirstCore);
            json.WriteNumber("cores", one.Cores);
            WriteEnding(json, one.Outcome, one.ExitStatus, one.Problem);
            WriteExtent(json, one.RegionOfInterest, one.TotalCycles, one.TotalInstructions);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>Sizes, frequencies and cycles are plain numbers, so that scripts need not parse units.</summary>
    private static void WriteSettings(Utf8JsonWriter json, Settings settings)
    {
        json.WriteStartObject();
        foreach (Setting setting in settings.Catalogue)
        {
            json.WritePropertyName(setting.Key);
            switch (settings.Peek(setting))
            {
                case null: json.WriteNullValue(); break;
                case bool flag: json.WriteBooleanValue(flag); break;
                case int count: json.WriteNumberValue(count); break;
                case double fraction: json.WriteNumberValue(fraction); break;
                case long number and not Setting.Infinite: json.WriteNumberValue(number); break;
                case Duration { IsTime: false } cycles: json.WriteNumberValue(cycles.Amount); break;
                default: json.WriteStringValue(settings.Text(setting)); break;
            }
        }

        json.WriteEndObject();
    }

    private static void WritePlugins(Utf8JsonWriter json, Settings settings)
    {
        json.WriteStartArray("plugins");
        foreach (Plugin plugin in Catalogue.PluginsOf(settings))
        {
            json.WriteStartObject();
            json.WriteString("file", plugin.Name);
            json.WriteString("sha256", plugin.Sha256);
            WriteList(json, "protocols", plugin.Protocols.Select(protocol => protocol.Name));
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
