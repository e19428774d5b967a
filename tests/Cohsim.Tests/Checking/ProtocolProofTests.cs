using Cohsim.Machines;
using Cohsim.Protocols.Clusters;
using Cohsim.Protocols.Patch;
using Cohsim.Tests.Support;
using Cohsim.Verification.Checking;

namespace Cohsim.Tests.Checking;

/// <summary>Every registered protocol is proved here, with each variant whose settings it reads.</summary>
public sealed class ProtocolProofTests
{
    // The one variant whose search has never been seen to end, so that even the long test gives it a budget.
    private const string SplitChains = "patch.split_chains=true patch.home_buffer=1 patch.use_timeout=0";

    private static readonly CheckRequest OneLineCaches = new() { Caches = 2, Addresses = 2, Lines = 1 };

    // Pointers and groups are so small that three caches overflow them.
    private static readonly string[] KnownVariants =
    [
        "directory.sharers=limited directory.pointers=1",
        "directory.sharers=coarse directory.group=2",
        "directory.silent_evictions=false",
        "directory.silent_evictions=false directory.sharers=limited directory.pointers=1",
        "directory.silent_evictions=false directory.sharers=coarse directory.group=2",
        "blocking.forward_state=false blocking.migratory=false",
        "blocking.forward_state=false blocking.migratory=false blocking.moving_owner=false",
        "blocking.writer_predictor=16",
        "blocking.writer_predictor=16 blocking.forward_state=false blocking.migratory=false blocking.moving_owner=false",
        "blocking.writer_predictor=16 blocking.forward_state=false directory.sharers=coarse directory.group=2",
        "list.forward=true",
        "tree.fan_out=1",
        "origin.patience=0",
        "origin.eager_replies=true",
        "update.phases=1",
        "update.threshold=1",
        "probes.last_accessor=true",
        "tokens.tries=0 tokens.migratory=false",
        "tokens.tries=1 src.entries=8 src.ways=2 src.notices=true",
        "tokens.tries=1 predictor.policy=group predictor.entries=8 predictor.macroblock=64B",
        "patch.tenure=true patch.migratory=false patch.use_timeout=0 patch.timeout=100 patch.timer_step=8",
        "patch.notify_forwarding=false patch.migratory=false",
        "patch.split_delay=9 patch.use_timeout=0",
        "patch.chain_length=3 patch.use_timeout=0",
        "patch.home_buffer=2 patch.use_timeout=0",
        SplitChains,
        "cluster.outer=dir-msi cluster.inner=snoop-msi",
        "cluster.outer=dir-moesi cluster.inner=snoop-moesi",
        "cluster.outer=dir-fifo",
        "cluster.outer=dir-nonfifo",
        "cluster.outer=dir-origin cluster.inner=snoop-mesi",
        "cluster.outer=stp-tree",
        "cluster.outer=ccc cluster.inner=snoop-moesi",
        "snoop.upgrades=false",
        "snoop.silent_evictions=false",
        "snoop.silent_evictions=false snoop.upgrades=false",
    ];

    // These have a million states or so with two caches, and more than memory holds with three, or with lines interleaved.
    private static readonly string[] Large =
        ["token-b", "token-m", "token-src", "patch-timeout", "patch-notify", "patch-split", "patch-chain"];

    public static TheoryData<string> Protocols => [.. Catalogue.Protocols.Select(protocol => protocol.Name)];

    public static TheoryData<string> SmallProtocols => [.. Catalogue.Protocols.Select(protocol => protocol.Name).Except(Large)];

    public static TheoryData<string, string> Variants
    {
        get
        {
            TheoryData<string, string> cases = [];
            foreach (var protocol in Catalogue.Protocols)
            {
                // The two-level protocols differ only in what they choose by default.
                foreach (string variant in protocol == ClusteredProtocol.SmpDirectory ? [] : KnownVariants)
                {
                    if (!Keys(variant).Except(protocol.Settings.Select(setting => setting.Key)).Any())
                        cases.Add(protocol.Name, variant);
                }
            }

            return cases;
        }
    }

    [Fact]
    public void Every_setting_of_a_protocol_is_in_some_variant() => Assert.Empty(
        Catalogue.Protocols.SelectMany(protocol => protocol.Settings).Select(setting => setting.Key)
            .Except(KnownVariants.SelectMany(Keys)));

    [Theory]
    [MemberData(nameof(Protocols))]
    public void Holds_with_two_caches_and_has_its_table_in_the_docs(string protocol)
    {
        CheckResult result = AssertQuickly(protocol);
        string extent = (result.Request.Recalls ? "" : " without recalls")
            + (result.Verdict == Verdict.Verified ? "" : ", stopped early");
        GeneratedPage.Check(
            $"tables/{protocol}.md",
            $"# The rules of `{protocol}`\n\n<!-- Generated: COHSIM_UPDATE_DOCS=1 dotnet test --filter has_its_table -->\n\n"
            + $"As they fired in a [check](../checking.md#rules-tables-and-diagrams) of two caches{extent}, with the default "
            + $"settings.\n\n{RuleText.Table(result.Rules)}");
    }

    [Theory]
    [MemberData(nameof(Protocols))]
    public void Holds_with_three_caches_as_far_as_a_budget_goes(string protocol) => AssertSoundWithin(50_000, protocol, new());

    [Theory]
    [MemberData(nameof(Variants))]
    public void Variant_holds_with_two_caches(string protocol, string variant) => AssertQuickly(protocol, variant);

    // Two addresses have about a quarter of the square of one address's states. The rest is left to the long test.
    [Theory]
    [MemberData(nameof(Protocols))]
    public void Holds_with_two_addresses_as_far_as_a_budget_goes(string protocol) =>
        AssertSoundWithin(20_000, protocol, OneLineCaches with { Interleave = true });

    [LongTheory]
    [MemberData(nameof(SmallProtocols))]
    public void Holds_with_three_caches(string protocol) => Checks.AssertVerified(Checks.Named(protocol), new());

    [LongTheory]
    [MemberData(nameof(Protocols))]
    public void Holds_with_two_addresses_in_one_line_caches(string protocol) =>
        Assert.Equal(
            Large.Contains(protocol) || Guests.HasClusters(protocol),
            Checks.AssertVerified(Checks.Named(protocol), OneLineCaches).LinesApart);

    [LongTheory]
    [MemberData(nameof(Variants))]
    public void Variant_holds_with_three_caches_or_two_in_full(string protocol, string variant)
    {
        if (variant == SplitChains) AssertSoundWithin(20_000_000, protocol, Checks.TwoCaches, variant);
        else Checks.AssertVerified(Checks.Named(protocol), Large.Contains(protocol) ? Checks.TwoCaches : new(), variant);
    }

    // PATCH is large even at the quick size, so only the long tests finish its proofs.
    private static CheckResult AssertQuickly(string protocol, string variant = "")
    {
        var named = Checks.Named(protocol);
        return named is PatchProtocol
            ? AssertSoundWithin(variant == "" ? 100_000 : 20_000, protocol, QuickSize(protocol), variant)
            : Checks.AssertVerified(named, QuickSize(protocol), variant);
    }

    private static CheckRequest QuickSize(string protocol) =>
        Large.Contains(protocol) ? Checks.TwoCaches with { Values = 1, Recalls = false }
        : Guests.HasClusters(protocol) ? Checks.TwoCaches with { Values = 1 }
        : Checks.TwoCaches;

    private static CheckResult AssertSoundWithin(int budget, string protocol, CheckRequest request, string variant = "")
    {
        request = request with { Search = new() { MostStates = budget } };
        CheckResult result = Checks.Run(Checks.Named(protocol), request, variant);
        if (result.Counterexample is not null) Assert.Fail(CheckText.Of(result));
        bool cut = Math.Max(result.States, result.StarvationStates ?? 0) > budget;
        Assert.Equal(cut ? Verdict.Incomplete : Verdict.Verified, result.Verdict);
        return result;
    }

    private static IEnumerable<string> Keys(string variant) => variant.Split(' ').Select(pair => pair.Split('=')[0]);
}
