using System.Text.Json;
using Cohsim.Machines;
using Cohsim.Tests.Programs;
using Cohsim.Verification.Litmus;

namespace Cohsim.Tests.Litmus;

/// <summary>Tests of the litmus-tests-riscv suite, against the states that herd7 allows under each of three models.</summary>
[Trait("Needs", "Tools")]
public sealed class HerdComparisonTests
{
    public static TheoryData<string> Protocols => [.. Catalogue.Protocols.Select(protocol => protocol.Name)];

    [SharedTheory]
    [InlineData("sc", "sc", null)]
    [InlineData("processor", "tso", "sc")]
    [InlineData("weak", "rvwmo", "tso")]
    [InlineData("release", "rvwmo", "tso")]
    public void A_model_stays_within_herd7s_and_goes_beyond_the_next_stricter(string consistency, string bound, string? stricter)
    {
        (Allowed allowed, IReadOnlyList<LitmusFile> files) = Suite();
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

    // Each protocol takes other tests of two threads, and all of those in a full run.
    [SharedTheory]
    [MemberData(nameof(Protocols))]
    public void Every_protocol_gives_just_the_outcomes_of_sc(string protocol)
    {
        (Allowed allowed, IReadOnlyList<LitmusFile> files) = Suite();
        int step = Environment.GetEnvironmentVariable("COHSIM_TEST_FULL") == "1" ? 1 : 40;
        LitmusFile[] chosen =
        [
            .. files.Where(file => LitmusReader.Load(file.Path).Threads.Count == 2)
                .Where((_, index) => index % step == protocol.Sum(letter => letter) % step),
        ];
        Assert.NotEmpty(chosen);
        Assert.All(Samples.Machine($"protocol={protocol}").Run(chosen, Environment.ProcessorCount), result =>
        {
            Assert.True(result.Verdict == LitmusVerdict.Verified, result.Problem);
            Assert.Equal(allowed[Path.GetFileName(result.Path)]["sc"], result.Outcomes.Select(one => one.Text).ToHashSet());
        });
    }

    private static (Allowed, IReadOnlyList<LitmusFile>) Suite()
    {
        string folder = Path.Join(SharedTheoryAttribute.Folder, "litmus");
        return (JsonSerializer.Deserialize<Allowed>(File.ReadAllText(Path.Join(folder, "allowed.json")))!,
            LitmusFiles.Find([Path.Join(folder, "tests")]));
    }

    /// <summary>By file and model, herd7's final states.</summary>
    private sealed class Allowed : Dictionary<string, Dictionary<string, HashSet<string>>>;
}
