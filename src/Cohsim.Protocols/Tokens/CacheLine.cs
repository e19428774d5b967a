namespace Cohsim.Protocols.Tokens;

/// <summary>What a cache's tokens amount to.</summary>
internal enum CacheState : byte
{
    /// <summary>None, or some that came without data to a miss that is still open.</summary>
    I,

    /// <summary>Some, without the owner token.</summary>
    S,

    /// <summary>Some, with the clean owner token.</summary>
    F,

    /// <summary>Some, with the dirty owner token.</summary>
    O,

    /// <summary>All, clean.</summary>
    E,

    /// <summary>All, dirty, but not written here, so that they will not migrate.</summary>
    Mm,
    M,
}

internal enum Want : byte
{
    Nothing,
    Read,
    Write,
}

/// <summary>How far the open miss has got with a persistent request.</summary>
internal enum Persistence : byte
{
    None,

    /// <summary>Its transient tries are used up, but earlier persistent requests must end first.</summary>
    Due,
    Issued,

    /// <summary>The arbiter has activated it.</summary>
    Active,
}

internal struct CacheLine
{
    public TokenHolding Tokens;

    public CacheState State;

    public Want Want;

    /// <summary>Transient requests sent for the open miss, until it turns persistent.</summary>
    public byte Tries;

    public Persistence Persistence;

    /// <summary>Whether the arbiter has yet to activate the request of a miss that has ended without it.</summary>
    public bool Abandoned;

    /// <summary>Whether the home has a claim, which comes before all others.</summary>
    public bool Recalled;

    public override readonly string ToString() =>
        $"{State} (tokens: {Tokens}){(Want == Want.Nothing ? "" : $", {Want}: {Tries} tries, persistence {Persistence}")}";
}
