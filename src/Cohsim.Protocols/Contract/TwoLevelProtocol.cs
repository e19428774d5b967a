using Cohsim.Engine;

namespace Cohsim.Protocols;

/// <summary>
/// A protocol for clusters of caches, each behind a bridge. <see cref="Protocol.Traits"/> are those within a cluster.
/// </summary>
internal abstract class TwoLevelProtocol : Protocol
{
    /// <summary>What bridges and homes send one another.</summary>
    public abstract ProtocolTraits OuterTraits(Settings settings);

    public sealed override void Bind(Settings settings, IProtocolHost host) => BindLevels(settings, (ITwoLevelHost)host);

    /// <summary>Gives the host the rules of the caches, the bridges and the homes.</summary>
    protected abstract void BindLevels(Settings settings, ITwoLevelHost host);
}

internal interface ITwoLevelHost : IProtocolHost
{
    void Bridges<TRules, TState>(TRules rules)
        where TRules : struct, IBridgeRules<TState>
        where TState : unmanaged;
}
