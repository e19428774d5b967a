using Cohsim.Engine;
using Cohsim.Experiments.Claims;
using Cohsim.Experiments.Runs;

namespace Cohsim.Tests.Claims;

public sealed class VerdictTests
{
    private const string Head = "title = 't'\ncitation = 'c'\n[[run]]\nname = 'a'\nprogram = 'fft'\n",
        ClaimHead = "[[claim]]\nid = 'X1'\nsource = 's'\npublished = 'p'\n";

    /// <summary>Figures are <c>published:measured</c>, exact ones with a leading <c>=</c>.</summary>
    [Theory]
    [InlineData("100:115", "", "matches")]
    [InlineData("100:85", "", "matches")]
    [InlineData("100:115.1", "", "differs")]
    [InlineData("100:115.1", "1 < 2", "same-trend")]
    [InlineData("100:100", "2 < 1", "differs")]
    [InlineData("10:10 10:11 10:90", "", "matches")]
    [InlineData("10:10 10:12 10:90", "", "differs")]
    [InlineData("10:11 10:13", "", "differs")]
    [InlineData("=0.0714:1/14", "", "matches")]
    [InlineData("=0.07140:1/14", "", "differs")]
    [InlineData("=4:5 10:10", "", "differs")]
    [InlineData("0:0", "", "matches")]
    [InlineData("0:0.01", "", "differs")]
    [InlineData("1:0/0", "", "differs")]
    [InlineData("", "1 < 2 <= 2 = 2", "matches")]
    [InlineData("", "3 > 2 >= 2.5", "differs")]
    [InlineData("", "0/0 < 1", "differs")]
    public void One_rule_gives_the_verdict(string figures, string trend, string verdict)
    {
        string tables = string.Concat(figures.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(figure =>
            $"[[claim.figure]]\nname = 'f'\npublished = '{figure.TrimStart('=').Split(':')[0]}'\n"
            + $"measure = '{figure.Split(':')[1]}'\nexact = {(figure[0] == '=' ? "true" : "false")}\n"));
        if (trend != "") tables += $"[[claim.trend]]\nname = 't'\nholds = '{trend}'\n";
        Assert.Equal(verdict, VerdictText.Of(Judge(tables).Verdict));
    }

    [Fact]
    public void A_claim_that_lacks_something_is_not_run_however_well_its_figures_agree()
    {
        Judgement judgement = Judge("missing = 'A tree.'\n[[claim.figure]]\nname = 'f'\npublished = '7'\nmeasure = 'a.cycles'");
        Assert.Equal((Verdict.NotRun, "f: 7 against 7"), (judgement.Verdict, VerdictText.Measured(judgement, "")));
    }

    [Theory]
    [InlineData("1 + 2 * 3", 7)]
    [InlineData("8 - 2 - 1", 5)]
    [InlineData("max(1, 2 + 3, min(9, a.cycles - 1))", 6)]
    [InlineData("8 / 2 / (1 + 1)", 2)]
    [InlineData("a.network.kinds[Get S].bytes-a.cycles*0.5", 3.5)]
    public void Formulas_follow_the_usual_precedence(string text, double value) =>
        Assert.Equal([value], new Formula(text).Evaluate((_, _) => 7));

    [Theory]
    [InlineData("", "claim X1: give figures or trends, or say what is missing")]
    [InlineData("mising = 'x'", "did you mean 'missing'?")]
    [InlineData("[[claim.trend]]\nname = 't'\nholds = 'b.cycles < 1'", "unknown run 'b'")]
    [InlineData("[[claim.trend]]\nname = 't'\nholds = 'a.cycles'", "must compare")]
    [InlineData("[[claim.trend]]\nname = 't'\nholds = '(1 < 2'", "a bracket is not closed")]
    [InlineData("[[claim.trend]]\nname = 't'\nholds = '1 < 2 3'", "'3' is out of place")]
    [InlineData("[[claim.figure]]\nname = 'f'\npublished = 0.10\nmeasure = '1'", "'published' must be in quotes")]
    public void A_mistake_in_a_claims_file_is_named(string rest, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Judge(rest)).Message, StringComparison.Ordinal);

    [Fact]
    public void The_quick_scale_has_its_own_program_and_settings_and_a_run_inherits_them()
    {
        Paper paper = Papers.Parse("p", $"quick_set = 'l1d.size=1KB'\n{Head}quick_program = 'fft -n 4'\nset = 'cores=2'\n"
            + "[[run]]\nname = 'b'\nlike = 'a'\nset = 'cores=4'\nquick_set = 'l2.size=2KB'");
        (RunRecipe full, RunRecipe quick) = (paper.Runs["b"].At(Scale.Paper), paper.Runs["b"].At(Scale.Quick));
        Assert.Equal(("fft", "cores=4"), (full.Text, string.Join(' ', full.Changes)));
        Assert.Equal(("fft -n 4", "l1d.size=1KB cores=4 l2.size=2KB"), (quick.Text, string.Join(' ', quick.Changes)));
    }

    [Fact]
    public void Each_scale_has_its_own_number_of_copies()
    {
        string runs = $"{Head}copies = '4'\nquick_program = 'fft'\nquick_copies = '2'\n[[run]]\nname = 'b'\nlike = 'a'\n";
        Paper paper = Papers.Parse("mesh16", $"{runs}{ClaimHead}[[claim.trend]]\nname = 't'\nholds = 'b.cycles > 0'");
        int Copies(Scale scale) => ((ProgramJob)new Reproduction([paper], scale, []).Jobs.Single()).With.Count + 1;
        Assert.Equal((4, 2), (Copies(Scale.Paper), Copies(Scale.Quick)));
        Assert.Throws<InputException>(() => Papers.Parse("p", $"{Head}copies = '0'"));
    }

    [Fact]
    public void A_table_is_repeated_for_each_word_and_a_total_waits_for_the_full_size()
    {
        Claim claim = Papers.Parse("p", $"{Head}{ClaimHead}[[claim.trend]]\neach = '1 2'\nname = 't'\nholds = '{{}} < 3'\n"
            + "[[claim.figure]]\nname = 'f'\npublished = '7'\nmeasure = '7'\npaper_scale = true").Claims[0];
        Assert.Equal(["1 < 3", "2 < 3"], claim.Trends.Select(trend => trend.Holds.Text));
        Assert.Equal((1, 0), (claim.At(Scale.Paper).Figures.Count, claim.At(Scale.Quick).Figures.Count));
    }

    private static Judgement Judge(string rest) =>
        Judgement.Of(Papers.Parse("p", Head + ClaimHead + rest).Claims[0], (_, _) => 7);
}
