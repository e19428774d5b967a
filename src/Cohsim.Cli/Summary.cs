using System.Text;
using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>
/// The few lines printed after a run. They are laid out by hand, because loading a table library would take longer than
/// a small simulation does.
/// </summary>
internal sealed class Summary
{
    private readonly StringBuilder _text = new();
    private readonly StatGroup _stats;
    private readonly bool _colour;

    private Summary(StatGroup stats, bool colour)
    {
        _stats = stats;
        _colour = colour;
    }

    public static string Of(string program, string machine, RunResult result, bool colour)
    {
        var summary = new Summary(result.Stats, colour);
        summary.Heading(program, machine, result);
        summary.Work();
        summary.Memory();
        summary.Row("host", Figures.Time(result.HostSeconds),
            $"{Figures.Short(result.TotalInstructions / Math.Max(result.HostSeconds, 1e-6))} instructions a second");
        return summary._text.ToString();
    }

    private void Heading(string program, string machine, RunResult result)
    {
        int cores = result.Settings.Get(MachineSettings.CoresSetting);
        string protocol = result.Settings.Text(MachineSettings.ProtocolSetting);
        string ending = result.Outcome switch
        {
            RunOutcome.Exited => Paint($"exit status {result.ExitStatus}", result.ExitStatus == 0 ? "32" : "33"),
            RunOutcome.Faulted => Paint("faulted, incomplete", "31"),
            RunOutcome.Interrupted => Paint("interrupted, incomplete", "33"),
            _ => Paint("stopped, incomplete", "31"),
        };
        _text.Append('\n').Append(Paint(Spelling.Printable(program), "1")).Append(" on ").Append(Spelling.Printable(machine))
            .Append($" ({cores} core{(cores == 1 ? "" : "s")}, {protocol}): {ending}\n");
        if (!result.RegionOfInterest) return;
        Row("region", Figures.Percent(_stats.Count("cycles"), result.TotalCycles),
            "of the run's cycles; the figures below are its own");
    }

    private void Work()
    {
        long cycles = _stats.Count("cycles"), instructions = _stats.Count("instructions");
        Row("cycles", $"{cycles:N0}", $"{Figures.Time(_stats.Count("nanoseconds") / 1e9)} simulated");
        Row("instructions", $"{instructions:N0}", $"{(cycles == 0 ? 0 : (double)instructions / cycles):0.00} a cycle");

        IReadOnlyList<StatNode> shares = _stats.Group("time").Members;
        long total = 0;
        foreach (StatNode share in shares) total += _stats.Count($"time.{share.Name}");
        List<string> others = [];
        foreach (StatNode share in shares)
        {
            string percent = Figures.Percent(_stats.Count($"time.{share.Name}"), total);
            if (share.Name != "busy" && percent != "0.0%") others.Add($"{share.Name.Replace("Stall", "")} {percent}");
        }

        Row("busy", Figures.Percent(_stats.Count("time.busy"), total), string.Join(", ", others));
    }

    private void Memory()
    {
        long accesses = _stats.Count("l1d.reads") + _stats.Count("l1d.writes");
        long misses = _stats.Count("l1d.readMisses") + _stats.Count("l1d.writeMisses");
        Row("L1D misses", $"{misses:N0}",
            $"{Figures.Percent(misses, accesses)} of accesses; {_stats.Count("l1d.upgrades"):N0} upgrades");
        Row("messages", $"{_stats.Count("network.messages"):N0}", Figures.Bytes(_stats.Count("network.bytes")));
    }

    private void Row(string name, string value, string remark) =>
        _text.Append("  ").Append(name.PadRight(13)).Append(Paint(value.PadLeft(14), "1"))
            .Append("  ").Append(Paint(remark, "2")).Append('\n');

    /// <summary>Text in an ECMA-48 graphic rendition: 1 bold, 2 faint, 31 red, 32 green, 33 yellow.</summary>
    private string Paint(string text, string rendition) => _colour ? $"\e[{rendition}m{text}\e[0m" : text;
}
