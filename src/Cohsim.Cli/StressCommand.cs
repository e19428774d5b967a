using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;
using Cohsim.Verification.Stress;

namespace Cohsim.Cli;

internal sealed class StressCommand : Command
{
    private readonly NumberOption _operations = new(
        "--operations", 200_000, long.MaxValue / 2, "Operations of all cores together");
    private readonly NumberOption _lines = new("--lines", 8, StressRun.MostLines, "Lines that the cores share");
    private readonly OutputOption _json = new("--json", "Write the settings and the result");
    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "Print only what went wrong" };
    private readonly MachineOptions _machine;
    private readonly StandardStreams _streams;
    private readonly Interruption _interruption;

    public StressCommand(StandardStreams streams, Interruption interruption)
        : base("stress", "Make random accesses on the timed machine, with tiny caches, and check every value")
    {
        (_streams, _interruption) = (streams, interruption);
        _machine = new(this);
        foreach (Option option in new Option[] { _operations, _lines, _json, _quiet }) Options.Add(option);
        SetAction(Run);
    }

    private int Run(ParseResult arguments)
    {
        MachineFile machine = _machine.Load(arguments);
        Settings settings = StressMachine.From(machine.Settings).Tracked();
        long operations = _operations.Read(arguments, machine.Recorded(Name, "operations"));
        StressRun run = new(new(settings), operations, (int)_lines.Read(arguments, machine.Recorded(Name, "lines")));
        using OutputFile? json = _json.Prepare(arguments, _streams, machine.Inputs);
        foreach (string notice in settings.Unread()) _streams.Say(notice);
        if (Plugin.Unused(settings) is { } unused) _streams.Say(unused);

        bool quiet = arguments.GetValue(_quiet);
        var line = new ProgressLine(_streams, TimeProvider.System);
        _interruption.IsHeeded = true;
        StressResult result = run.Run(quiet ? null : Show, _interruption.Token);
        line.StartLine();
        try
        {
            if (json is not null) ResultFile.Save(json, result.WriteJson);
        }
        finally
        {
            Action<string> report = json?.Name == "-" ? _streams.PrintError : _streams.Print;
            if (!quiet || result.Problem is not null) report(Spelling.Printable(result.Text()));
        }

        return result.Verdict switch
        {
            StressVerdict.Passed => ExitStatus.Success,
            StressVerdict.Interrupted => ExitStatus.OfSignal(_interruption.Signal),
            _ => ExitStatus.Violation,
        };

        void Show(long ended) =>
            line.Update(seconds =>
                $"{Figures.Short(ended)} of {Figures.Short(operations)} operations, {Figures.Elapsed(seconds)}");
    }
}
