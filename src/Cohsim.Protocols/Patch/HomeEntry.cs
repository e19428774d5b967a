using Cohsim.Protocols.Tokens;

namespace Cohsim.Protocols.Patch;

internal enum HomeState : byte
{
    /// <summary>All tokens are here.</summary>
    I,

    /// <summary>Some are away, and no request is active.</summary>
    Held,

    /// <summary>A read is active, until it is deactivated.</summary>
    Reading,
    Writing,

    /// <summary>A chain's request is deactivated, and the home is about to take up the next.</summary>
    Passing,
    Recalling,
}

internal struct HomeEntry
{
    public HomeState State;

    public HomeTokens Tokens;

    /// <summary>The last requester that the home has taken up. It ends its request with the owner token tenured.</summary>
    public NodeId Owner;

    /// <summary>Answers to a recall that are still to come.</summary>
    public short Answers;

    /// <summary>The last requester of the chain.</summary>
    public NodeId Tail;

    /// <summary>The serial number of the last request that was activated or linked.</summary>
    public bool Serial;

    /// <summary>How many requests have joined the chain, and how many of those the home has yet to take up.</summary>
    public short Links, Ahead;

    /// <summary>How many requests the home has taken in and not yet up. They are counted only if their room is limited.</summary>
    public short Buffered;

    /// <summary>The active requester as far as the home knows, for a chain may be further on; or else the home.</summary>
    public readonly NodeId Active => State is HomeState.Reading or HomeState.Writing ? Owner : NodeId.Home;

    public override readonly string ToString() => $"{State} ({Tokens}{(Owner.IsHome ? "" : $"; owner {Owner}")})";
}
