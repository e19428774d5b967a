using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;

namespace Cohsim.Experiments.Claims;

/// <summary>A paper, and what became of each of its claims.</summary>
/// <param name="Paper">The paper.</param>
/// <param name="Settings">Its preset with the user's changes; null if it has no runs.</param>
/// <param name="Judgements">One for each claim.</param>
internal sealed record PaperResult(Paper Paper, Settings? Settings, IReadOnlyList<Judgement> Judgements);

/// <summary>Turns papers into jobs, and the jobs' results into verdicts.</summary>
internal sealed class Reproduction
{
    private readonly IReadOnlyList<Paper> _papers;
    private readonly Dictionary<string, LoadedProgram> _programs = [];
    private readonly Dictionary<(string Paper, string Run), int> _positions = [];
    private readonly List<Job> _jobs = [];

    /// <param name="papers">The papers.</param>
    /// <param name="scale">The size of their runs.</param>
    /// <param name="changes">To each preset, as <c>KEY=VALUE</c>. What a run sets itself comes after.</param>
    /// <exception cref="InputException">A change is wrong.</exception>
    public Reproduction(IReadOnlyList<Paper> papers, Scale scale, IReadOnlyList<string> changes)
    {
        _papers = [.. papers.Select(paper => paper with { Claims = [.. paper.Claims.Select(claim => claim.At(scale))] })];
        (Scale, Changes) = (scale, changes);

        // A wrong change is refused even if these papers have no runs.
        MachineFile.Load(Presets.Default, changes);
        foreach (Paper paper in _papers)
        {
            foreach (string run in paper.Claims.SelectMany(claim => claim.Runs).Distinct())
            {
                _positions[(paper.Name, run)] = _jobs.Count;
                _jobs.Add(JobFor(paper, paper.Runs[run].At(scale)) with { Label = $"{paper.Name}, run {run}" });
            }
        }
    }

    public Scale Scale { get; }

    public IReadOnlyList<string> Changes { get; }

    /// <summary>Every run that some claim reads.</summary>
    public IReadOnlyList<Job> Jobs => _jobs;

    /// <param name="results">One for each of <see cref="Jobs"/>.</param>
    public IReadOnlyList<PaperResult> Judge(IReadOnlyList<JobResult> results) =>
    [
        .. _papers.Select(paper => new PaperResult(
            paper,
            paper.Runs.Count > 0 ? MachineFile.Load(paper.Name, Changes).Settings : null,
            [.. paper.Claims.Select(claim => Judge(claim, run => results[_positions[(paper.Name, run)]]))])),
    ];

    private static Judgement Judge(Claim claim, Func<string, JobResult> resultOf)
    {
        if (claim.Runs.FirstOrDefault(run => resultOf(run).Status != JobStatus.Ok) is { } failed)
            return new(claim, [], [], $"The run '{failed}' has no result: {resultOf(failed).Reason ?? "it did not finish"}");

        var documents = claim.Runs.ToDictionary(run => run, run => resultOf(run).Read()!);
        try
        {
            return Judgement.Of(claim, (run, statistic) => Read(documents[run], statistic)
                ?? throw new KeyNotFoundException($"The run '{run}' has no statistic '{statistic}'."));
        }
        catch (KeyNotFoundException problem)
        {
            return new(claim, [], [], problem.Message);
        }
    }

    /// <summary>A statistic, a setting, or as <c>HISTOGRAM@N</c> the samples in the bucket of N.</summary>
    private static double? Read(ResultDocument result, string path)
    {
        if (path.StartsWith("settings.", StringComparison.Ordinal))
            return result.Find(path) is { ValueKind: JsonValueKind.Number } setting ? setting.GetDouble() : null;
        if (path.Split('@') is not [var histogram, var text]) return result.Statistic(path);
        return long.TryParse(text, out long value) && result.Find($"stats.{histogram}.buckets") is { } buckets
            ? buckets.EnumerateArray().Where(bucket => bucket[0].GetInt64() <= value && value <= bucket[1].GetInt64())
                .Sum(bucket => bucket[2].GetInt64())
            : null;
    }

    private Job JobFor(Paper paper, RunRecipe recipe)
    {
        Settings settings = MachineFile.Load(paper.Name, [.. Changes, .. recipe.Changes]).Settings;
        if (recipe.Work == Work.Accesses) return new ScriptJob(settings, recipe.Text.Replace(';', '\n'));
        List<string> words = ShellWords.Split(recipe.Text);
        if (recipe.Work == Work.Trial) return new TrialJob(settings, words);
        if (!_programs.TryGetValue(words[0], out LoadedProgram? program))
            program = _programs[words[0]] = LoadedProgram.Load(words[0]);
        return new ProgramJob(settings, program, words[1..])
        {
            With = [.. Enumerable.Repeat(new Companion(program, words[1..]), recipe.Copies - 1)],
        };
    }
}
