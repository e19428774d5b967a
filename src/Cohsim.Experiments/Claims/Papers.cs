using System.Globalization;
using Cohsim.Engine;
using Cohsim.Machines;
using Tomlyn;
using Tomlyn.Model;

namespace Cohsim.Experiments.Claims;

/// <summary>Reads the files of <c>claims/</c>, which ship inside the tool.</summary>
internal static class Papers
{
    private const string Folder = "claims/", Extension = ".toml";

    public static IReadOnlyList<string> Names =>
    [
        .. typeof(Papers).Assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(Folder, StringComparison.Ordinal))
            .Select(resource => resource[Folder.Length..^Extension.Length])
            .Order(StringComparer.Ordinal),
    ];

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
        using var reader = new StreamReader(typeof(Papers).Assembly.GetManifestResourceStream(Folder + name + Extension)!);
        return Parse(name, reader.ReadToEnd().ReplaceLineEndings("\n"));
    }

    /// <exception cref="InputException">The file has a mistake.</exception>
    public static Paper Parse(string name, string toml)
    {
        ClaimTable file = new(
            TomlSerializer.Deserialize<TomlTable>(toml), Folder + name + Extension,
            "title", "citation", "notes", "missing", "quick_set", "run", "claim");
        Dictionary<string, PaperRun> runs = [];
        foreach (ClaimTable run in file.List("run", "name", "like", "program", "accesses", "set", "quick_program", "quick_set"))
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

    private static List<string> Changes(ClaimTable table, string key) => ShellWords.Split(table.OptionalText(key) ?? "");

    private static string[] Merge(RunRecipe basis, List<string> changes) =>
        [.. basis.Changes.Concat(changes).GroupBy(change => change.Split('=')[0]).Select(same => same.Last())];

    private static PaperRun ReadRun(ClaimTable run, Dictionary<string, PaperRun> earlier, List<string> whenQuick)
    {
        PaperRun basis = run.OptionalText("like") is { } like
            ? earlier.GetValueOrDefault(like) ?? throw run.Mistake(Spelling.Unknown("run", like, earlier.Keys))
            : new(new(null, null, []), new(null, null, whenQuick));
        (string? program, string? accesses) = (run.OptionalText("program"), run.OptionalText("accesses")?.Replace(';', '\n'));
        List<string> changes = Changes(run, "set");
        RunRecipe full = new(program ?? basis.Full.Program, accesses ?? basis.Full.Accesses, Merge(basis.Full, changes));
        RunRecipe quick = new(
            run.OptionalText("quick_program") ?? program ?? basis.Quick.Program, full.Accesses,
            Merge(basis.Quick, [.. changes, .. Changes(run, "quick_set")]));
        return full.Program is null == full.Accesses is null
            ? throw run.Mistake("give either a program or accesses")
            : new(full, quick);
    }

    private static Claim ReadClaim(ClaimTable table, Dictionary<string, PaperRun> runs, string? usuallyMissing)
    {
        Claim claim = new(table.Text("id"), table.Text("source"), table.Text("published"))
        {
            Figures = [.. table.List("figure", "name", "published", "measure", "exact").Select(ReadFigure)],
            Trends = [.. table.List("trend", "name", "holds").Select(ReadTrend)],
            Method = table.OptionalText("method"),
            Missing = table.OptionalText("missing"),
            Finding = table.OptionalText("finding"),
        };
        if (claim.Runs.FirstOrDefault(run => !runs.ContainsKey(run)) is { } stray)
            throw table.Mistake(Spelling.Unknown("run", stray, runs.Keys));
        return claim is { Figures: [], Trends: [], Missing: null }
            ? claim with { Missing = usuallyMissing ?? throw table.Mistake("give figures or trends, or say what is missing") }
            : claim;
    }

    private static Figure ReadFigure(ClaimTable table)
    {
        if (!decimal.TryParse(table.Text("published"), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal published))
            throw table.Mistake("'published' must be a number");
        return table.Formula("measure") is { Compares: false } measure
            ? new(table.Text("name"), published, measure, table.Flag("exact"))
            : throw table.Mistake("a comparison is a trend, and no figure");
    }

    private static Trend ReadTrend(ClaimTable table) => table.Formula("holds") is { Compares: true } holds
        ? new(table.Text("name"), holds)
        : throw table.Mistake("'holds' must compare something");
}
