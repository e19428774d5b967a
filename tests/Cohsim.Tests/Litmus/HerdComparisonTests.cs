using System.Text.Json;
using Cohsim.Tests.Programs;
using Cohsim.Verification.Litmus;

namespace Cohsim.Tests.Litmus;

/// <summary>Tests of the litmus-tests-riscv suite, against the states that herd7 allows under each of three models.</summary>
[Trait("Needs", "Tools")]
public sealed class HerdComparisonTests
{
    [SharedTheory]
    [InlineData("sc", "sc", null)]
    [InlineData("processor", "tso", "sc")]
    [InlineData("weak", "rvwmo", "tso")]
    [InlineData("release", "rvwmo", "tso")]
    public void A_model_stays_within_herd7s_and_goes_beyond_the_next_stricter(string consistency, string bound, string? stricter)
    {
        string folder = Path.Join(SharedTheoryAttribute.Folder, "litmus");
        var allowed = JsonSerializer.Deserialize<Dictionary<string, Dictionary<string, HashSet<string>>>>(
            File.ReadAllText(Path.Join(folder, "allowed.json")))!;
        IReadOnlyList<LitmusFile> files = LitmusFiles.Find([Path.Join(folder, "tests")]);
        Assert.Equal(allowed.Keys.Order(), files.Select(file => Path.GetFileName(file.Path)).Order());

        int relaxed = 0;
        Assert.All(Samples.Machine($"consistency={consistency}").Run(files, Environment.ProcessorCount), result =>
        {
            Assert.True(result.Verdict == LitmusVerdict.Verified, result.Problem);
            Dictionary<string, HashSet<string>> herd = allowed[Path.GetFileName(result.Path)];
            HashSet<string> outcomes = [.. result.Outcomes.Select(outcome => outcome.Text)];
            Assert.Superset(herd["sc"], outcomes);
            Assert.Subset(herd[bound], outcomes);
            if (stricter is not null && !outcomes.IsSubsetOf(herd[stricter])) relaxed++;
        });
        Assert.Equal(stricter is not null, relaxed > 0);
    }
}
