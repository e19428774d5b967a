using System.Text;
using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>
/// The lines of a summary. They are laid out by hand, because loading a table library would take longer than a small
/// simulation does.
/// </summary>
internal abstract class SummaryText(RunResult result, bool colour)
{
    protected StringBuilder Text { get; } = new();

    protected StatGroup Stats => result.Stats;

    protected bool Finished => result.Outcome == RunOutcome.Exited;

    /// <param name="subject">What was run.</param>
    /// <param name="machine">The machine's name.</param>
    /// <param name="finished">What to say if it ran to its end.</param>
    protected void Heading(string subject, string machine, string finished)
    {
        int cores = result.Settings.Get(MachineSettings.CoresSetting);
        string protocol = result.Settings.Text(MachineSettings.ProtocolSetting);
        Heading(subject, machine, $"{cores} core{(cores == 1 ? "" : "s")}, {protocol}", finished);
    }

    /// <summary>The same, with another description of the machine.</summary>
    protected void Heading(string subject, string machine, string description, string finished)
    {
        string ending = result.Outcome switch
        {
            RunOutcome.Exited => Paint(finished, result.ExitStatus == 0 ? "32" : "33"),
            RunOutcome.Faulted => Paint("faulted, incomplete", "31"),
            RunOutcome.Interrupted => Paint("interrupted, incomplete", "33"),
            _ => Paint("stopped, incomplete", "31"),
        };
        Text.Append(Paint(Spelling.Printable(subject), "1")).Append(" on ").Append(Spelling.Printable(machine))
            .Append($" ({description}): {ending}\n");
    }

    protected void Cycles() =>
        Row("cycles", $"{Stats.Count("cycles"):N0}", $"{Figures.Time(Stats.Count("nanoseconds") / 1e9)} simulated");

    protected void Busy()
    {
        IReadOnlyList<StatNode> shares = Stats.Group("time").Members;
        long total = 0;
        foreach (StatNode share in shares) total += Stats.Count($"time.{share.Name}");
        List<string> others = [];
        foreach (StatNode share in shares)
        {
            string percent = Figures.Percent(Stats.Count($"time.{share.Name}"), total);
            if (share.Name != "busy" && percent != "0.0%") others.Add($"{share.Name.Replace("Stall", "")} {percent}");
        }

        Row("busy", Figures.Percent(Stats.Count("time.busy"), total), string.Join(", ", others));
    }

    protected void Memory()
    {
        long accesses = Stats.Count("l1d.reads") + Stats.Count("l1d.writes");
        long misses = Stats.Count("l1d.readMisses") + Stats.Count("l1d.writeMisses");
        Row("L1D misses", $"{misses:N0}",
            $"{Figures.Percent(misses, accesses)} of accesses; {Stats.Count("l1d.upgrades"):N0} upgrades");
        Row("messages", $"{Stats.Count("network.messages"):N0}", Figures.Bytes(Stats.Count("network.bytes")));
    }

    protected void Host(long work, string unit) => Row(
        "host", Figures.Time(result.HostSeconds), $"{Figures.Short(work / Math.Max(result.HostSeconds, 1e-6))} {unit} a second");

    protected void Row(string name, string value, string remark) =>
        Text.Append("  ").Append(name.PadRight(13)).Append(Paint(value.PadLeft(14), "1"))
            .Append("  ").Append(Paint(remark, "2")).Append('\n');

    /// <summary>Text in an ECMA-48 graphic rendition: 1 bold, 2 faint, 31 red, 32 green, 33 yellow.</summary>
    protected string Paint(string text, string rendition) => colour ? $"\e[{rendition}m{text}\e[0m" : text;
}
