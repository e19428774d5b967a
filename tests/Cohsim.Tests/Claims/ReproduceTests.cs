using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Cohsim.Experiments.Claims;
using Cohsim.Experiments.Runs;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Claims;

public sealed partial class ReproduceTests : IDisposable
{
    private const string FirstPaper = "link-based-directories";

    // For map, tree and list: a clean read, then a dirty one; and for each in turn, a write to 1 copy and to 16.
    private static readonly double[] Hops = [2, 2, 2, 4, 4, 4, 4, 4, 6, 14, 4, 34];

    private readonly Folder _folder = new();

    public static TheoryData<string> Names => [.. Papers.Names];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Claims_share_their_runs_and_a_second_time_none_is_made()
    {
        Reproduction reproduction = Only(["LB1", "LB2", "LB7", "LB8"]);
        Assert.Equal(12 + 3 + 7, reproduction.Jobs.Count);
        Judgement[] judgements = Judge(reproduction);
        Assert.Equal([Verdict.Matches, Verdict.Matches], judgements[..2].Select(one => one.Verdict));
        Assert.Equal(Hops, judgements[..2].SelectMany(one => one.Figures).Select(figure => figure.Value));
        Assert.All(judgements[2..].SelectMany(one => one.Figures), figure => Assert.InRange(figure.Value, 0.01, 200));
        Assert.Empty(Batch.Prepare(reproduction.Jobs, _folder["runs"], threads: 1).Missing);
    }

    [Fact]
    public void Validating_a_script_does_not_replay_it()
    {
        ScriptJob job = (ScriptJob)Only(["LB1"]).Jobs[0];
        Assert.Empty(job.Validate());
        Assert.InRange(job.SampleStatistics().Count("cycles"), 0, 1);
    }

    [Fact]
    public void A_protocol_that_forwards_reads_differs_from_the_paper()
    {
        Judgement judgement = Assert.Single(Judge(Only(["LB1"], "protocol=dir-msi")));
        Assert.Equal(Verdict.Differs, judgement.Verdict);
        Assert.Equal([2, 2, 2, 3, 4, 4], judgement.Figures.Select(figure => figure.Value));
    }

    [Theory]
    [InlineData("network.latency=50")]
    [InlineData("network.latency=200")]
    public void Hops_do_not_depend_on_the_speed_of_the_network(string change) =>
        Assert.Equal(Hops, Judge(Only(["LB1", "LB2"], change)).SelectMany(one => one.Figures).Select(one => one.Value));

    [Fact]
    public void A_claim_keeps_the_consistency_model_that_it_is_about()
    {
        IReadOnlyList<Job> jobs = Only(["LB8"], "consistency=release").Jobs;
        Assert.Equal(
            ["sc", "sc", "sc", "weak", "weak", "weak"],
            jobs.Select(job => job.Settings.Text(job.Settings.Find("consistency")!)).Order());
    }

    [Fact]
    public void A_folder_that_cannot_be_made_is_refused_with_the_option_that_changes_it()
    {
        Invocation run = Invocation.Of("reproduce", FirstPaper, "--out", Path.Join(_folder.Write("file", ""), "runs"));
        Assert.Equal(64, run.Status);
        Assert.Contains("give another folder with --out", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_failed_run_leaves_its_claim_not_run_with_the_reason()
    {
        Judgement judgement = Assert.Single(Judge(Only(["LB1"], "run.max_cycles=100")));
        Assert.Equal(Verdict.NotRun, judgement.Verdict);
        Assert.Contains("run.max_cycles", judgement.Missing, StringComparison.Ordinal);
    }

    [Fact]
    public void Claims_that_are_not_written_yet_count_as_not_run()
    {
        Invocation run = Invocation.Of("reproduce", "TX49", "tx49", "--out", _folder["runs"], "--json", _folder["c.json"]);
        Assert.Equal((0, "cohsim: 12 claims: 12 not-run\n"), (run.Status, run.Error));
        Assert.StartsWith("TX1\tnot-run\t", run.Output, StringComparison.Ordinal);
        JsonNode claim = JsonNode.Parse(File.ReadAllText(_folder["c.json"]))!["claims"]![11]!;
        Assert.Equal(("TX12", "not-run", null), ((string?)claim["id"], (string?)claim["verdict"], (string?)claim["measured"]));
        Assert.NotEmpty((string)claim["published"]!);
    }

    [Theory]
    [InlineData("link-based", "did you mean 'link-based-directories'?")]
    [InlineData("tx49 --scale full", "The choices are quick, paper")]
    [InlineData("tx49 -s l1d.sise=1KB", "did you mean 'l1d.size'?")]
    [InlineData("link-based-directories -s protocol=snoop-msi", "link-based-directories, run ")]
    public void Bad_arguments_are_refused_before_anything_runs(string arguments, string message)
    {
        Invocation run = Invocation.Of(["reproduce", .. arguments.Split(' '), "--out", _folder["runs"]]);
        Assert.Equal(64, run.Status);
        Assert.Contains(message, run.Error, StringComparison.Ordinal);
        Assert.Empty(_folder.Names);
    }

    /// <summary>The pages of papers that have runs take minutes to write, so of those only the words are compared.</summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void The_papers_page_is_current(string name)
    {
        Paper paper = Papers.Load(name);
        string page = File.ReadAllText(Path.Join(Guests.Repository, "docs", "papers", $"{name}.md")).ReplaceLineEndings("\n");
        Reproduction reproduction = new([paper], Scale.Quick, []);
        if (paper.Runs.Count == 0) Assert.Equal(page, PaperPages.Of(reproduction, reproduction.Judge([])[0]));
        foreach (Claim claim in paper.Claims)
        {
            Assert.Contains($"| {claim.Id} | {claim.Source} | {VerdictText.OneLine(claim.Published)} |", page);
            if (page.Contains($"{VerdictText.OneLine(claim.Published)} | `differs`")) Assert.NotNull(claim.Finding);
        }
    }

    [SharedTheory]
    [MemberData(nameof(Names))]
    public void Every_claim_of_the_sheets_is_listed(string name)
    {
        string sheets = Path.Join(SharedTheoryAttribute.Folder, "models");
        Assert.Equal(Directory.GetFiles(sheets, "*.md").Length, Papers.Names.Count);
        Assert.Equal(
            ClaimRow().Matches(File.ReadAllText(Path.Join(sheets, $"{name}.md"))).Select(row => row.Groups[1].Value),
            Papers.Load(name).Claims.Select(claim => claim.Id));
    }

    [GeneratedRegex(@"^\| ([A-Z]{2,3}\d+) \|", RegexOptions.Multiline)]
    private static partial Regex ClaimRow();

    private static Reproduction Only(string[] ids, params string[] changes)
    {
        Paper paper = Papers.Load(FirstPaper);
        return new([paper with { Claims = [.. paper.Claims.Where(claim => ids.Contains(claim.Id))] }], Scale.Quick, changes);
    }

    private Judgement[] Judge(Reproduction reproduction) =>
        [.. reproduction.Judge(new LocalRunner().Run(reproduction.Jobs, _folder["runs"]))[0].Judgements];
}
