using System.Globalization;
using Cohsim.Engine;
using Cohsim.Machines;
using Tomlyn;
using Tomlyn.Model;

namespace Cohsim.Experiments.Claims;

/// <summary>Reads the files of <c>claims/</c>, which ship with the tool.</summary>
internal static class Papers
{
    private const string Folder = "claims/", Extension = ".toml";

    public static IReadOnlyList<string> Names =>
        [.. Directory.GetFiles(Place, "*" + Extension).Select(NameOf).Order(StringComparer.Ordinal)];

    private static string Place => Path.Join(AppContext.BaseDirectory, Folder);

    public static Listing Listing() => new(
        ["Paper", "Claims", "Subject"],
        [.. Names.Select(Load).Select(paper => new[] { paper.Name, $"{paper.Claims.Count}", paper.Title })]);

    /// <exception cref="InputException">There is no such paper.</exception>
    public static Paper Load(string name)
    {
        IReadOnlyList<string> names = Names;
        name = Spelling.IndexOf(name, names) is >= 0 and var index
            ? names[index]
            : throw new InputException(Spelling.Unknown("paper", name, names));
        return Parse(name, File.ReadAllText(Place + name + Extension).ReplaceLineEndings("\n"));
    }

    /// <exception cref="InputException">The file has a mistake.</exception>
    public static Paper Parse(string name, string toml)
    {
        ClaimTable file = new(
            TomlSerializer.Deserialize<TomlTable>(toml), Folder + name + Extension,
            "title", "citation", "notes", "missing", "quick_set", "run", "claim");
        Dictionary<string, PaperRun> runs = [];
        string[] keys =
        [
            "name", "like", "program", "copies", "accesses", "trial", "set",
            "quick_program", "quick_copies", "quick_trial", "quick_set",
        ];
        foreach (ClaimTable run in file.List("run", keys))
        {
            if (!runs.TryAdd(run.Text("name"), ReadRun(run, runs, Changes(file, "quick_set"))))
                throw run.Mistake("an earlier run has that name");
        }

        Claim[] claims =
        [
            .. file.List("claim", "id", "source", "published", "method", "missing", "finding", "figure", "trend")
                .Select(claim => ReadClaim(claim, runs, file.OptionalText("missing"))),
        ];
        return new(name, file.Text("title"), file.Text("citation"), file.OptionalText("notes"), runs, claims);
    }

    private static string NameOf(string path) => Path.GetFileNameWithoutExtension(path);

    private static List<string> Changes(ClaimTable table, string key) => ShellWords.Split(table.OptionalText(key) ?? "");

    private static string[] Merge(IEnumerable<string> changes) =>
        [.. changes.GroupBy(change => change.Split('=')[0]).Select(same => same.Last())];

    private static RunRecipe? ReadWork(ClaimTable run, string prefix)
    {
        RunRecipe[] given =
        [
            .. from work in Enum.GetValues<Work>()
               let text = run.OptionalText(prefix + Spelling.Hyphenate($"{work}"))
               where text is not null
               select new RunRecipe(work, text, []),
        ];
        if (given.Length > 1) throw run.Mistake("give only one of a program, accesses and a trial");
        if (run.OptionalText(prefix + "copies") is not { } number) return given.FirstOrDefault();
        return given is [{ Work: Work.Program } program] && int.TryParse(number, out int copies) && copies > 0
            ? program with { Copies = copies }
            : throw run.Mistake($"'{prefix}copies' must be a positive number, and go with '{prefix}program'");
    }

    private static PaperRun ReadRun(ClaimTable run, Dictionary<string, PaperRun> earlier, List<string> whenQuick)
    {
        PaperRun? basis = run.OptionalText("like") is { } like
            ? earlier.GetValueOrDefault(like) ?? throw run.Mistake(Spelling.Unknown("run", like, earlier.Keys))
            : null;
        RunRecipe? own = ReadWork(run, "");
        RunRecipe full = own ?? basis?.Full ?? throw run.Mistake("give a program, accesses or a trial");
        RunRecipe quick = ReadWork(run, "quick_") ?? own ?? basis!.Quick;
        List<string> changes = Changes(run, "set");
        return new(
            full with { Changes = Merge([.. basis?.Full.Changes ?? [], .. changes]) },
            quick with { Changes = Merge([.. basis?.Quick.Changes ?? whenQuick, .. changes, .. Changes(run, "quick_set")]) });
    }

    private static Claim ReadClaim(ClaimTable table, Dictionary<string, PaperRun> runs, string? usuallyMissing)
    {
        Claim claim = new(table.Text("id"), table.Text("source"), table.Text("published"))
        {
            Figures = [.. table.List("figure", "name", "published", "measure", "exact", "paper_scale").Select(ReadFigure)],
            Trends = [.. table.List("trend", "name", "holds").Select(ReadTrend)],
            Method = table.OptionalText("method"),
            Missing = table.OptionalText("missing"),
            Finding = table.OptionalText("finding"),
        };
        if (claim.Runs.FirstOrDefault(run => !runs.ContainsKey(run)) is { } stray)
            throw table.Mistake(Spelling.Unknown("run", stray, runs.Keys));
        return claim.At(Scale.Quick) is { Figures: [], Trends: [], Missing: null }
            ? claim with { Missing = usuallyMissing ?? throw table.Mistake("give figures or trends, or say what is missing") }
            : claim;
    }

    private static Figure ReadFigure(ClaimTable table)
    {
        if (!decimal.TryParse(table.Text("published"), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal published))
            throw table.Mistake("'published' must be a number");
        return table.Formula("measure") is { Compares: false } measure
            ? new(table.Text("name"), published, measure, table.Flag("exact"), table.Flag("paper_scale"))
            : throw table.Mistake("a comparison is a trend, and no figure");
    }

    private static Trend ReadTrend(ClaimTable table) => table.Formula("holds") is { Compares: true } holds
        ? new(table.Text("name"), holds)
        : throw table.Mistake("'holds' must compare something");
}
