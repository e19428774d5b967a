using Cohsim.Tests.Support;

namespace Cohsim.Tests.RiscV;

/// <summary>Seeded random programs must leave what they leave under QEMU. COHSIM_TEST_SEEDS sets how many there are.</summary>
[Trait("Needs", "Tools")]
public sealed class QemuComparisonTests
{
    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(1, int.Parse(Environment.GetEnvironmentVariable("COHSIM_TEST_SEEDS") ?? "9"))];

    [ToolTheory]
    [MemberData(nameof(Seeds))]
    public void Random_sequences_agree(int seed)
    {
        var sequences = new RandomSequences(seed, count: 2000);
        AssertSame(sequences.Program.RunOnQemu(), sequences.Program.Run(lineBytes: 16 << seed % 9), sequences.Explain);
    }

    [ToolTheory]
    [MemberData(nameof(Seeds))]
    public void Floating_point_results_and_flags_agree(int seed)
    {
        var sweep = new FloatSweep(seed, cases: 1500);
        AssertSame(sweep.Program.RunOnQemu(), sweep.Program.Run(lineBytes: 4096), sweep.Explain);
    }

    private static void AssertSame(ulong[] qemu, ulong[] ours, Func<int, string> explain)
    {
        Assert.Equal(qemu.Length, ours.Length);
        int word = qemu.AsSpan().CommonPrefixLength(ours);
        if (word < qemu.Length) Assert.Fail($"QEMU has {qemu[word]:x16} and we have {ours[word]:x16} in {explain(word)}");
    }
}
