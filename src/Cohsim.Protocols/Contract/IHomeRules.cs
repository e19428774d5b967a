namespace Cohsim.Protocols;

/// <summary>The half of a protocol that runs at a line's home. Its copy is memory, wherever its bytes are cached.</summary>
/// <typeparam name="TEntry">The state of one line. Its default value is idle.</typeparam>
public interface IHomeRules<TEntry>
    where TEntry : unmanaged
{
    /// <summary>Whether the home may forget the entry, because no cache has the line.</summary>
    bool IsIdle(in TEntry entry);

    /// <summary>Whether a transaction is open, so that the line cannot be recalled yet.</summary>
    bool IsBusy(in TEntry entry);

    void OnMessage<THome>(ref THome home, ref TEntry entry, Message message)
        where THome : struct, IHomeContext;

    /// <summary>The entry, neither idle nor busy, must make room. It stays busy from now until it is idle.</summary>
    void OnRecall<THome>(ref THome home, ref TEntry entry)
        where THome : struct, IHomeContext;
}

public interface IHomeContext : IContext
{
    /// <summary>The set that the home keeps beside the entry. It must be empty when the entry is idle.</summary>
    NodeSet Sharers { get; }
}
