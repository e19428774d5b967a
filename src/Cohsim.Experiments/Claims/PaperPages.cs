using System.Text;
using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;

namespace Cohsim.Experiments.Claims;

/// <summary>A Markdown page for each paper, with its verdicts and all that is needed to check them.</summary>
internal static class PaperPages
{
    /// <summary>Makes the folder before the work begins.</summary>
    /// <exception cref="InputException">It cannot be made.</exception>
    public static void Prepare(string folder)
    {
        try
        {
            if (folder == "") throw new InputException("--pages needs the name of a folder");
            Directory.CreateDirectory(folder);
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw new InputException($"cannot write pages in '{folder}': {HostPath.Reason(problem)}", problem);
        }
    }

    /// <exception cref="SimulationException">The folder cannot be written.</exception>
    public static void Save(string folder, Reproduction reproduction, IEnumerable<PaperResult> papers)
    {
        try
        {
            foreach (PaperResult paper in papers)
                ResultStore.Replace(Path.Join(folder, paper.Paper.Name + ".md"), Of(reproduction, paper));
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw new SimulationException($"cannot write pages in '{folder}': {HostPath.Reason(problem)}", problem);
        }
    }

    public static string Of(Reproduction reproduction, PaperResult result)
    {
        Paper paper = result.Paper;
        string options = paper.Runs.Count == 0
            ? ""
            : $" --scale {VerdictText.Of(reproduction.Scale)}" + string.Concat(reproduction.Changes.Select(one => $" -s {one}"));
        StringBuilder page = new($"# {paper.Title}\n\n{paper.Citation}.\n\n");
        page.Append($"{VerdictText.Tally(result.Judgements)}. This page is written by ");
        page.Append($"{Code($"cohsim reproduce {paper.Name}{options} --pages DIR")}.\n\n");
        if (paper.Notes is not null) page.Append($"{paper.Notes}\n\n");

        // What all claims lack is said once.
        string? common = result.Judgements.Select(one => one.Missing).Distinct().ToList() is [var only] ? only : null;
        if (common is not null) page.Append($"{common}\n\n");
        string[] columns = ["Claim", "Source", "Published", "Verdict"];
        AppendTable(page, columns, result.Judgements.Select(one => new[]
        {
            one.Claim.Id, one.Claim.Source, one.Claim.Published,
            $"`{VerdictText.Of(one.Verdict)}`" + (common is null && one.Missing is { } missing ? $". {missing}" : ""),
        }));

        foreach (Judgement judgement in result.Judgements.Where(one => one.Figures.Count + one.Trends.Count > 0))
            AppendMeasurements(page, judgement);
        if (paper.Runs.Count > 0) AppendRuns(page, paper, reproduction.Scale);
        return page.ToString().TrimEnd() + "\n";
    }

    private static void AppendMeasurements(StringBuilder page, Judgement judgement)
    {
        page.Append($"## {judgement.Claim.Id}\n\n");
        if (judgement.Claim.Method is { } method) page.Append($"{method}\n\n");
        AppendTable(page, ["Quantity", "Published", "Measured", "Difference", "Formula"],
        [
            .. judgement.Figures.Select(one => new[]
            {
                one.Figure.Name, VerdictText.Published(one.Figure), VerdictText.Number(one.Value), VerdictText.Error(one),
                Code(one.Figure.Measure.Text),
            }),
            .. judgement.Trends.Select(one => new[]
            {
                one.Trend.Name, "", VerdictText.Terms(one), one.Holds ? "holds" : "does not hold", Code(one.Trend.Holds.Text),
            }),
        ]);
        if (judgement.Claim.Finding is { } finding) page.Append($"{finding}\n\n");
    }

    private static void AppendRuns(StringBuilder page, Paper paper, Scale scale)
    {
        page.Append($"## Runs\n\nEach starts from the preset `{paper.Name}`. Accesses are replayed one at a time.\n\n");
        AppendTable(page, ["Run", "Program or accesses", "Settings"], paper.Runs.Select(run =>
        {
            RunRecipe recipe = run.Value.At(scale);
            string work = recipe.Text.Replace("\n", recipe.Work == Work.Accesses ? "; " : " ");
            return new[] { Code(run.Key), Code(work), string.Join(' ', recipe.Changes.Select(Code)) };
        }));
    }

    private static void AppendTable(StringBuilder page, string[] columns, IEnumerable<string[]> rows)
    {
        foreach (string[] row in rows.Prepend([.. columns.Select(_ => "---")]).Prepend(columns))
            page.Append($"| {string.Join(" | ", row.Select(cell => VerdictText.OneLine(cell).Replace("|", "\\|")))} |\n");
        page.Append('\n');
    }

    private static string Code(string text) => text.Contains('`') ? $"`` {text} ``" : $"`{text}`";
}
