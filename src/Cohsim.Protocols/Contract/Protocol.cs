using Cohsim.Engine;

namespace Cohsim.Protocols;

/// <summary>
/// A coherence protocol: a name, what it asks of the machine, and the rules of its caches and homes. The rules know
/// neither time nor bytes, and act only through a context, so any host can run them.
/// </summary>
public abstract class Protocol
{
    public abstract string Name { get; }

    /// <summary>One line for <c>cohsim list protocols</c>.</summary>
    public abstract string Summary { get; }

    public abstract ProtocolTraits Traits { get; }

    /// <summary>The settings that <see cref="Bind"/> may read.</summary>
    public virtual IReadOnlyList<Setting> Settings => [];

    /// <summary>Gives the host the rules of the caches and of the homes, for the variant that the settings choose.</summary>
    public abstract void Bind(Settings settings, IProtocolHost host);
}

/// <summary>Whatever runs a protocol. Rules are structs, so that the JIT compiles them into the host's own code.</summary>
public interface IProtocolHost
{
    void Caches<TRules, TLine>(TRules rules)
        where TRules : struct, ICacheRules<TLine>
        where TLine : unmanaged;

    void Homes<TRules, TEntry>(TRules rules)
        where TRules : struct, IHomeRules<TEntry>
        where TEntry : unmanaged;

    /// <summary>Gives the checker something more that must hold for every line between steps.</summary>
    /// <param name="name">A sentence that says what holds.</param>
    /// <param name="holds">It must treat all caches alike, and may be called on several threads at once.</param>
    void Invariant<TLine, TEntry>(string name, Func<LineView<TLine, TEntry>, bool> holds)
        where TLine : unmanaged
        where TEntry : unmanaged
    {
    }

    /// <summary>Gives the timed machine a maker of each node's predictor. A node without one predicts nobody.</summary>
    void Predictors(Func<PredictorSite, Predictor?> make)
    {
    }

    /// <summary>
    /// Declares that a store may be performed while other caches can still read what it replaces. Each line must still have
    /// one order of writes, in which no core goes back, and a copy may lag only while a message about the line is under way.
    /// </summary>
    void NonAtomicStores()
    {
    }

    /// <summary>Tells the checker that the rules treat some caches unlike others, as when they group neighbours.</summary>
    void NotSymmetric()
    {
    }
}
