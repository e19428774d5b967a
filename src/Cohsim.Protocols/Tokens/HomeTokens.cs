namespace Cohsim.Protocols.Tokens;

/// <summary>
/// A home's share of a line's tokens. It counts those that are away, so that the default is an idle home, which has them all.
/// Memory's copy is valid while the owner token is here, and that token is then clean.
/// </summary>
internal struct HomeTokens
{
    public short Away;

    public bool OwnerAway;

    public readonly bool HasAll => Away == 0;

    public readonly TokenHolding Holding(int total) =>
        new() { Count = (short)(total - Away), Owner = !OwnerAway, Valid = !OwnerAway };

    /// <summary>Adds the tokens of the message being handled. Only a dirty owner token changes memory.</summary>
    public void Add<THome>(ref THome home, Message message)
        where THome : struct, IHomeContext
    {
        var arrived = TokenHolding.In(message);
        if (arrived.Dirty) home.TakeData();
        Away -= arrived.Count;
        OwnerAway &= !arrived.Owner;
    }

    /// <summary>As <see cref="TokenHolding.Take"/>.</summary>
    public TokenHolding Take(int count, bool owner, int total)
    {
        TokenHolding taken = Holding(total).Take(count, owner);
        Away += taken.Count;
        OwnerAway |= taken.Owner;
        return taken;
    }

    public TokenHolding TakeAll(int total) => Take(total - Away, owner: true, total);

    public override readonly string ToString() => HasAll ? "all tokens" : $"{Away} away{(OwnerAway ? " with owner" : "")}";
}
