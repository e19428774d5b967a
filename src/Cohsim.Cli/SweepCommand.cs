using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Experiments.Sweeps;

namespace Cohsim.Cli;

internal sealed class SweepCommand : Command
{
    private readonly Argument<string> _file = new("FILE") { Description = "a TOML sweep file" };

    private readonly Option<string> _out = new("--out")
    {
        HelpName = "DIR",
        Description = "The folder for results.csv and each run's files. Runs that it has already are not repeated",
    };

    private readonly Option<bool> _dryRun = new("--dry-run") { Description = "Check and list the runs, and write nothing" };
    private readonly Option<bool> _retry = new("--retry-failed") { Description = "Repeat the runs that are stored as failed" };
    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "Print no summary and no progress" };

    private readonly MachineOptions _machine;
    private readonly BatchOptions _batch;
    private readonly StandardStreams _streams;
    private readonly Interruption _interruption;

    public SweepCommand(StandardStreams streams, Interruption interruption)
        : base("sweep", "Run a grid of programs and settings, on this host or with Slurm")
    {
        (_streams, _interruption) = (streams, interruption);
        Arguments.Add(_file);
        foreach (Option option in (Option[])[_out, _dryRun, _retry, _quiet]) Options.Add(option);
        _machine = new MachineOptions(this);
        _batch = new BatchOptions(this);
        SetAction(Run);
    }

    private int Run(ParseResult arguments)
    {
        bool isDry = arguments.GetValue(_dryRun), quiet = arguments.GetValue(_quiet);
        string folder = arguments.GetValue(_out) ?? (isDry
            ? Path.Join(Path.GetTempPath(), Path.GetRandomFileName())
            : throw new InputException("--out is missing: give a folder for the results, or add --dry-run"));
        var file = SweepFile.Read(arguments.GetRequiredValue(_file));
        BatchRunner runner = _batch.Read(arguments, key => file.One("slurm." + key));
        var sweep = new Sweep(
            file, _machine.Overrides(arguments), folder, runner.Threads, arguments.GetValue(_retry), _streams.Say);
        if (isDry)
        {
            _streams.Print(SweepText.Points(sweep));
            if (!quiet) _streams.Say(SweepText.Plan(sweep));
            return ExitStatus.Success;
        }

        if (!quiet) _streams.Say(SweepText.Plan(sweep));
        runner.Run(sweep.Batch, _streams, _interruption, quiet);
        int others = sweep.SaveTables();
        foreach (string failure in SweepText.Failures(sweep)) _streams.Say(failure);
        if (!quiet) _streams.Say(SweepText.Ending(sweep, folder, others, onCluster: runner.Slurm is not null));
        return _interruption.Token.IsCancellationRequested && sweep.Batch.Missing.Count > 0
            ? ExitStatus.OfSignal(_interruption.Signal)
            : sweep.Batch.Progress.Failed > 0 ? ExitStatus.Violation : ExitStatus.Success;
    }
}
