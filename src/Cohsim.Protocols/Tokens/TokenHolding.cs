namespace Cohsim.Protocols.Tokens;

/// <summary>
/// A cache's share of a line's tokens, under the counting rules of Martin, Hill and Wood, "Token Coherence: Decoupling
/// Performance and Correctness". A line has a fixed total, and one of them is the owner token. The default is none.
/// </summary>
/// <remarks>
/// A message carries tokens in its count, the owner token and whether it is dirty in the <see cref="TagBits"/> lowest bits of
/// its tag, and whether data comes with them in its flag. The tag's other bits are the protocol's.
/// </remarks>
internal struct TokenHolding
{
    public const int TagBits = 2;

    private const int OwnerBit = 1, DirtyBit = 2;

    /// <summary>How many, the owner token included.</summary>
    public short Count;

    public bool Owner;

    /// <summary>Whether the owner token is here and memory's copy is out of date.</summary>
    public bool Dirty;

    /// <summary>Whether the data came with a token, and some token has been here ever since.</summary>
    public bool Valid;

    public readonly bool IsEmpty => Count == 0;

    /// <summary>The tokens that a message carries.</summary>
    public static TokenHolding In(Message message) => new()
    {
        Count = message.Count,
        Owner = (message.Tag & OwnerBit) != 0,
        Dirty = (message.Tag & DirtyBit) != 0,
        Valid = message.Flag,
    };

    /// <summary>Passes on the tokens of the message being handled, as <paramref name="message"/>, keeping none.</summary>
    /// <remarks>Their data passes through this node's copy, which at a home is memory: a home uses its own holding.</remarks>
    public static void Relay<TCache>(ref TCache cache, Message arrived, NodeId receiver, Message message)
        where TCache : struct, ICacheContext
    {
        if (arrived.Flag) cache.TakeData();
        In(arrived).Send(ref cache, receiver, message, withData: arrived.Flag);
    }

    /// <summary>Writing takes all tokens and reading one, both with valid data. A write dirties the owner token.</summary>
    public readonly Permission PermissionOf(int total) =>
        !Valid ? Permission.None : Count < total ? Permission.Read : Dirty ? Permission.Write : Permission.Exclusive;

    public readonly bool Allows(bool write, int total) => Valid && (!write || Count == total);

    /// <summary>Adds the tokens of the message being handled, and takes its data if that is needed.</summary>
    public void Add<TCache>(ref TCache cache, Message message)
        where TCache : struct, ICacheContext
    {
        TokenHolding arrived = In(message);
        if (arrived.Valid && !Valid) cache.TakeData();
        Count += arrived.Count;
        Owner |= arrived.Owner;
        Dirty |= arrived.Dirty;
        Valid |= arrived.Valid;
    }

    /// <summary>Takes some tokens out, to be sent. Whoever asks for all gets the owner token, if it is here.</summary>
    public TokenHolding Take(int count, bool owner)
    {
        TokenHolding taken = this;
        if (count == Count)
        {
            this = default;
            return taken;
        }

        taken.Count = (short)count;
        Count -= taken.Count;
        if (owner) (Owner, Dirty) = (false, false);
        else (taken.Owner, taken.Dirty) = (false, false);
        return taken;
    }

    public TokenHolding TakeAll() => Take(Count, owner: true);

    /// <summary>Sends tokens that were taken out. A dirty owner token goes with the data, whatever the caller says.</summary>
    public readonly void Send<TContext>(ref TContext context, NodeId receiver, Message message, bool withData)
        where TContext : struct, IContext
    {
        int tag = (message.Tag >> TagBits << TagBits) | (Owner ? OwnerBit : 0) | (Dirty ? DirtyBit : 0);
        message = message with { Count = Count, Tag = tag, Flag = Dirty || (withData && Valid) };
        if (message.Flag) context.SendData(receiver, message);
        else context.Send(receiver, message);
    }

    public override readonly string ToString() =>
        IsEmpty ? "none" : $"{Count}{(Dirty ? " with dirty owner" : Owner ? " with owner" : "")}{(Valid ? "" : ", no data")}";
}
