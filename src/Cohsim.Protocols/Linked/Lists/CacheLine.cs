namespace Cohsim.Protocols.Linked.Lists;

internal enum CacheState : byte
{
    I,

    /// <summary>In the list, and its successor knows it.</summary>
    S,

    /// <summary>The list's only member, and may write.</summary>
    M,

    /// <summary>Asked for a copy to read.</summary>
    IS_D,

    /// <summary>Asked to write, and is not in the list.</summary>
    IM_D,

    /// <summary>Taken out of the list by its own write. No other write can come first, so it may still read.</summary>
    SM_D,

    /// <summary>In the list, and attaching to a new successor.</summary>
    S_A,

    /// <summary>The head, invalidating the others one by one.</summary>
    S_P,

    /// <summary>Evicted, and has asked its predecessor to let go of it.</summary>
    SI_A,

    /// <summary>An evicted head that has to invalidate the others first.</summary>
    SI_P,

    /// <summary>Evicted and refused; in the list until the next message reaches it.</summary>
    SI_R,

    /// <summary>Evicted, and taken out of the list before the refusal came.</summary>
    II_A,
}

/// <summary>A pointer that names the home stands for the list's end.</summary>
internal struct CacheLine
{
    public CacheState State;

    /// <summary>Whether this member has asked to write.</summary>
    public bool Upgrading;

    /// <summary>Whether memory is out of date. Only the head can say so.</summary>
    public bool Dirty;

    public NodeId Pre, Suc;

    public override readonly string ToString() =>
        $"{State}{(Upgrading ? ", upgrading" : "")}{(Dirty ? ", dirty" : "")} (after {Pre}, before {Suc})";
}
