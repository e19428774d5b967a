using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Tokens;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

public sealed class TokenProofTests
{
    [Fact]
    public void A_lost_token_breaks_the_invariant()
    {
        CheckResult result = Checks.Run(new LosesEvictedTokens(TokenProtocol.B), Checks.TwoCaches);
        Assert.Equal(ViolationKind.Invariant, result.Counterexample?.Violation.Kind);
    }

    private sealed class LosesEvictedTokens(Protocol plain) : Protocol
    {
        public override string Name => plain.Name;

        public override string Summary => plain.Summary;

        public override ProtocolTraits Traits => plain.Traits;

        public override void Bind(Settings settings, IProtocolHost host)
        {
            plain.Bind(settings, host);
            host.Caches<Losing, CacheLine>(new(new(new(Tries: 2, Migratory: true))));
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
