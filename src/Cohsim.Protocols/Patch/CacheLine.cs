using Cohsim.Protocols.Tokens;

namespace Cohsim.Protocols.Patch;

/// <summary>Where the cache's request stands. What the core may do depends on the tokens alone.</summary>
internal enum CacheState : byte
{
    /// <summary>No request is open, and any tokens are tenured.</summary>
    Idle,

    /// <summary>The same, but so soon after one that direct requests are ignored.</summary>
    Using,

    /// <summary>A request is open and not known to be active. Tokens that arrive are untenured.</summary>
    Waiting,

    /// <summary>The same, and it has been notified of a race. Tokens that arrive go home.</summary>
    Denied,

    /// <summary>It tenures and hoards tokens until it has enough.</summary>
    Active,
}

internal struct CacheLine
{
    public CacheState State;

    public TokenHolding Tokens;

    /// <summary>How many of the tokens are untenured.</summary>
    public short Untenured;

    public bool OwnerUntenured;

    /// <summary>Whether all the line's tokens are here.</summary>
    public bool Whole;

    /// <summary>Whether the core has written the line since they came together.</summary>
    public bool Written;

    /// <summary>Whether the open request is for all tokens, and not just the owner token.</summary>
    public bool Writes;

    /// <summary>Whether the core still waits. Untenured tokens may serve it long before its request ends.</summary>
    public bool Pending;

    /// <summary>The last request's serial number. It outlives the line's tokens for as long as the home may ask for it.</summary>
    public bool Serial;

    public readonly bool HasRequest => State >= CacheState.Waiting;

    public readonly bool HasTenuredOwner => Tokens.Owner && !OwnerUntenured;

    /// <summary>Takes out what a request gets: all for a write, and for a read the owner token and all others but one.</summary>
    public TokenHolding TakeFor(bool write)
    {
        if (!write && !Tokens.Owner) return default;
        bool keeps = !write && Tokens.Count > 1, hasTenuredPlain = Tokens.Count - Untenured > (HasTenuredOwner ? 1 : 0);
        (Untenured, OwnerUntenured, Whole, Written) = ((short)(keeps && !hasTenuredPlain ? 1 : 0), false, false, false);
        return keeps ? Tokens.Take(Tokens.Count - 1, owner: true) : Tokens.TakeAll();
    }

    public TokenHolding TakeUntenured()
    {
        if (Untenured == 0) return default;
        TokenHolding taken = Tokens.Take(Untenured, OwnerUntenured);
        (Untenured, OwnerUntenured, Whole, Written) = (0, false, false, false);
        return taken;
    }

    public override readonly string ToString() =>
        $"{State}{(HasRequest ? Writes ? " to write" : " to read" : "")} (tokens: {Tokens}"
        + $"{(Untenured == 0 ? "" : $"; {Untenured} untenured")})";
}
