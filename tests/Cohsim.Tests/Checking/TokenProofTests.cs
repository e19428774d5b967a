using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Tokens;
using Cohsim.Tests.Support;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

public sealed class TokenProofTests
{
    [Fact]
    public void A_lost_token_breaks_the_invariant()
    {
        CheckResult result = Checks.Run(new Altered(TokenProtocol.B) { LosesEvictedTokens = true }, Checks.TwoCaches);
        Assert.Equal(ViolationKind.Invariant, result.Counterexample?.Violation.Kind);
    }

    // With the protocols' own backlog of 0, a cache's request never meets the messages of its last one.
    [LongTheory]
    [InlineData("token-b")]
    [InlineData("token-src")]
    public void A_request_may_overtake_the_end_of_the_last(string protocol) => Checks.AssertVerified(
        new Altered(Checks.Named(protocol)) { Backlog = 1 },
        Checks.TwoCaches with { Values = 1, Recalls = false, MostMessages = 16 },
        "tokens.tries=0 tokens.migratory=false");

    private sealed class Altered(Protocol plain) : Protocol
    {
        public int Backlog { get; init; }

        public bool LosesEvictedTokens { get; init; }

        public override string Name => plain.Name;

        public override string Summary => plain.Summary;

        public override ProtocolTraits Traits => field ??= plain.Traits with { Backlog = Backlog };

        public override void Bind(Settings settings, IProtocolHost host)
        {
            plain.Bind(settings, host);
            if (LosesEvictedTokens) host.Caches<Losing, CacheLine>(new(new(new(Tries: 2, Migratory: true))));
        }
    }

    private readonly struct Losing(CacheRules rules) : ICacheRules<CacheLine>
    {
        public Permission PermissionOf(in CacheLine line) => rules.PermissionOf(line);

        public bool IsAbsent(in CacheLine line) => rules.IsAbsent(line);

        public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
            where TCache : struct, ICacheContext => rules.OnAccess(ref cache, ref line, write);

        public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
            where TCache : struct, ICacheContext => line = default;

        public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
            where TCache : struct, ICacheContext => rules.OnMessage(ref cache, ref line, message);
    }
}
