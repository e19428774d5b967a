using System.CommandLine;
using System.Diagnostics;
using Cohsim.Engine;
using Cohsim.Experiments.Claims;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;

namespace Cohsim.Cli;

internal sealed class ReproduceCommand : Command
{
    private static readonly Setting<Scale> ScaleSetting = Setting.Choice("--scale", Scale.Quick, "");

    private readonly Argument<string[]> _papers = new("PAPER")
    {
        Arity = ArgumentArity.ZeroOrMore,
        Description = "a name from 'cohsim list papers'; all of them if none is given",
    };

    private readonly Option<string> _scale = new(ScaleSetting.Key)
    {
        HelpName = "quick|paper",
        Description = "Smaller inputs, or the published sizes (default: quick)",
    };

    private readonly Option<string[]> _set = new("--set", "-s")
    {
        HelpName = "KEY=VALUE",
        Description = "Change a setting of each paper's preset; repeatable",
    };

    private readonly Option<string> _out = new("--out")
    {
        HelpName = "DIR",
        Description = "The folder that keeps the runs, so that none is repeated (default: cohsim in the user's cache)",
    };

    private readonly Option<string> _pages = new("--pages")
    {
        HelpName = "DIR",
        Description = "Write a Markdown page for each paper there",
    };

    private readonly OutputOption _json = new("--json", "Write the verdicts and all figures");
    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "Print only what went wrong" };
    private readonly BatchOptions _batch;
    private readonly StandardStreams _streams;
    private readonly Interruption _interruption;

    public ReproduceCommand(StandardStreams streams, Interruption interruption)
        : base("reproduce", "Measure what the papers claim, and compare")
    {
        (_streams, _interruption) = (streams, interruption);
        Arguments.Add(_papers);
        foreach (Option option in (Option[])[_scale, _set, _json, _pages, _out, _quiet]) Options.Add(option);
        _batch = new BatchOptions(this);
        SetAction(Run);
    }

    private int Run(ParseResult arguments)
    {
        long start = Stopwatch.GetTimestamp();
        IEnumerable<string> names = arguments.GetValue(_papers) is { Length: > 0 } given ? given : Papers.Names;
        Scale scale = arguments.GetValue(_scale) is { } text ? OptionValue.Parse(ScaleSetting, text) : Scale.Quick;
        Reproduction reproduction = new(
            [.. names.Select(Papers.Load).DistinctBy(paper => paper.Name)], scale, arguments.GetValue(_set) ?? []);
        BatchRunner runner = _batch.Read(arguments, _ => null);
        using OutputFile? json = _json.Prepare(arguments, _streams, []);
        string? pages = arguments.GetValue(_pages);
        if (pages is not null) PaperPages.Prepare(pages);

        bool quiet = arguments.GetValue(_quiet);
        var batch = Batch.Prepare(reproduction.Jobs, arguments.GetValue(_out) ?? UserCache.Folder, runner.Threads);
        foreach (string notice in batch.Notices) _streams.Say(notice);
        if (batch.Missing.Count > 0) runner.Run(batch, _streams, _interruption, quiet);
        if (batch.Missing.Count > 0)
        {
            _streams.Say($"{batch.Missing.Count} of {batch.Progress.Total} runs have not ended. "
                + $"The others are kept in '{batch.Store.Folder}', and the same command goes on from there");
            return _interruption.Token.IsCancellationRequested ? ExitStatus.OfSignal(_interruption.Signal) : ExitStatus.Success;
        }

        IReadOnlyList<PaperResult> results = reproduction.Judge(batch.Results);
        Judgement[] judgements = [.. results.SelectMany(result => result.Judgements)];
        TimeSpan took = Stopwatch.GetElapsedTime(start);
        if (json is not null) ResultFile.Save(json, stream => ReproductionJson.Write(stream, reproduction, results, took));
        if (pages is not null) PaperPages.Save(pages, reproduction, results);
        if (!quiet && json?.Name != "-") Show(results);
        foreach (Judgement failed in judgements.Where(one => one.Failure is not null))
            _streams.Say($"{failed.Claim.Id}: {failed.Failure}");
        if (!quiet) _streams.Say(VerdictText.Tally(judgements));
        return judgements.Any(one => one.Failure is not null) ? ExitStatus.Violation : ExitStatus.Success;
    }

    private void Show(IReadOnlyList<PaperResult> results)
    {
        foreach (PaperResult result in results)
        {
            _streams.Print(_streams.OutputIsTerminal
                ? $"{result.Paper.Name}: {result.Paper.Title}\n"
                    + ListingText.Table(VerdictText.Table(result.Judgements, "\n"), _streams.AllowsColour)
                : ListingText.Lines(VerdictText.Table(result.Judgements, "; ")));
        }
    }
}
