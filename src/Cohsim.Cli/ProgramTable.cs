using System.Text;
using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>The lines after a run's summary that give each program's own figures.</summary>
internal static class ProgramTable
{
    private const int MostRows = 32;

    /// <summary>A name for all the programs of a run, such as <c>4 x fft + radix</c>.</summary>
    public static string Title(RunResult result) => string.Join(" + ", result.Programs.CountBy(one => one.Program.Name)
        .Select(same => same.Value == 1 ? same.Key : $"{same.Value} x {same.Key}"));

    /// <summary>Empty if one program had the whole machine.</summary>
    public static string Of(RunResult result)
    {
        if (!result.IsDivided) return "";
        StringBuilder text = new($"\n  {"cores",-9}{"cycles",18}{"instructions",18}  program\n");
        foreach ((ProgramResult one, StatGroup stats) in result.Programs.Zip(result.Stats.Items("programs")).Take(MostRows))
        {
            string cores = one.Cores == 1 ? $"{one.FirstCore}" : $"{one.FirstCore}-{one.FirstCore + one.Cores - 1}";
            string ending = one.Outcome == RunOutcome.Exited
                ? $"exit status {one.ExitStatus}"
                : Spelling.Hyphenate($"{one.Outcome}");
            text.Append($"  {cores,-9}{stats.Count("cycles"),18:N0}{stats.Count("instructions"),18:N0}")
                .Append($"  {Spelling.Printable(one.Program.Name)}{(one.RegionOfInterest ? " (region)" : "")}: {ending}\n");
        }

        if (result.Programs.Count > MostRows) text.Append($"  and {result.Programs.Count - MostRows} more, which --json has\n");
        return text.ToString();
    }
}
