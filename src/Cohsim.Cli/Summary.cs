using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>The few lines printed after a run.</summary>
internal sealed class Summary(RunResult result, bool colour) : SummaryText(result, colour)
{
    public static string Of(string program, string machine, RunResult result, bool colour)
    {
        var summary = new Summary(result, colour);
        long cycles = result.Stats.Count("cycles"), instructions = result.Stats.Count("instructions");
        summary.Heading(program, machine, $"exit status {result.ExitStatus}");
        string share = Figures.Percent(cycles, result.TotalCycles);
        if (result.RegionOfInterest) summary.Row("region", share, "of the run's cycles; the figures below are its own");
        summary.Cycles();
        summary.Row("instructions", $"{instructions:N0}", $"{(cycles == 0 ? 0 : (double)instructions / cycles):0.00} a cycle");
        summary.Busy();
        summary.Memory();
        summary.Host(result.TotalInstructions, "instructions");
        return $"\n{summary.Text}";
    }
}
