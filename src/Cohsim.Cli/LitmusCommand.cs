using System.CommandLine;
using System.Diagnostics;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Verification.Litmus;

namespace Cohsim.Cli;

internal sealed class LitmusCommand : Command
{
    private const int MostJobs = 512;

    private readonly Argument<string[]> _files = new("FILE")
    {
        Arity = ArgumentArity.OneOrMore,
        Description = "a RISC-V test in herd7's format, a folder of .litmus files, or an @list",
    };

    private readonly OutputOption _json = new("--json", "Write the settings and all outcomes");

    private readonly NumberOption _mostStates = new(
        "--max-states", LitmusMachine.DefaultMostStates, int.MaxValue, "Give a test up as incomplete past this many states");

    private readonly NumberOption _jobs = new(
        "--jobs", Math.Min(Environment.ProcessorCount, MostJobs), MostJobs, "Tests to run at a time");

    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "Print only what went wrong" };
    private readonly MachineOptions _machine;
    private readonly StandardStreams _streams;
    private readonly Interruption _interruption;

    public LitmusCommand(StandardStreams streams, Interruption interruption)
        : base("litmus", "List every outcome of litmus tests under a protocol and a consistency model")
    {
        (_streams, _interruption) = (streams, interruption);
        Arguments.Add(_files);
        _machine = new MachineOptions(this);
        foreach (Option option in new Option[] { _json, _mostStates, _jobs, _quiet }) Options.Add(option);
        SetAction(Run);
    }

    private int Run(ParseResult arguments)
    {
        long start = Stopwatch.GetTimestamp();
        MachineFile description = _machine.Load(arguments);
        LitmusMachine machine = new(description.Settings)
        {
            MostStates = _mostStates.Read(arguments),
            Cancellation = _interruption.Token,
        };
        int jobs = (int)_jobs.Read(arguments);
        IReadOnlyList<LitmusFile> files = LitmusFiles.Find(arguments.GetRequiredValue(_files));
        IEnumerable<(string, string)> tests =
            files.Where(file => File.Exists(file.Path)).Select(file => (file.Path, "litmus test"));
        using OutputFile? json = _json.Prepare(arguments, _streams, description.Inputs.Concat(tests));
        foreach (string notice in machine.Notices) _streams.Say(notice);

        bool quiet = arguments.GetValue(_quiet);
        List<LitmusResult> results = [];
        _interruption.IsHeeded = true;
        foreach (LitmusResult result in machine.Run(files, jobs))
        {
            results.Add(result);
            if (!_interruption.Token.IsCancellationRequested) Show(result, withReport: !quiet && json?.Name != "-");
        }

        if (!quiet) _streams.Say(Tally(results));
        if (json is not null) LitmusJson.Save(json, description.Settings, machine, results, Stopwatch.GetElapsedTime(start));
        return _interruption.Token.IsCancellationRequested ? ExitStatus.OfSignal(_interruption.Signal) : StatusOf(results);
    }

    private static int StatusOf(List<LitmusResult> results) => results.Max(result => result.Verdict) switch
    {
        LitmusVerdict.Verified => ExitStatus.Success,
        LitmusVerdict.Incomplete => ExitStatus.CouldNotFinish,
        LitmusVerdict.Violated => ExitStatus.Violation,
        _ => ExitStatus.BadInput,
    };

    private static string Tally(List<LitmusResult> results) =>
        $"{results.Count} {(results.Count == 1 ? "test" : "tests")}: " + string.Join(", ", results
            .CountBy(result => result.Verdict).OrderBy(count => count.Key)
            .Select(count => $"{count.Value} {Spelling.Hyphenate($"{count.Key}")}"));

    private void Show(LitmusResult result, bool withReport)
    {
        if (withReport && result.Test is { } test) _streams.Print(HerdReport.Of(test, result));
        if (result.Problem is { } problem) _streams.Say(string.Join("\n  ", result.Counterexample.Prepend(problem)));
    }
}
