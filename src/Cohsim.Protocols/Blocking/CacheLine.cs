namespace Cohsim.Protocols.Blocking;

internal enum CacheState : byte
{
    I,
    S,

    /// <summary>Clean and perhaps shared; this cache answers for the line.</summary>
    F,
    E,

    /// <summary>Dirty and perhaps shared; this cache answers for the line.</summary>
    O,

    /// <summary>The only copy, dirty, but not written here: it has migrated to a reader.</summary>
    Mm,
    M,

    /// <summary>Asked the home for a copy to read.</summary>
    IS_D,

    /// <summary>Asked a predicted owner for one.</summary>
    IS_L,

    /// <summary>As IS_L, and an invalidation came meanwhile, which may have overtaken the copy.</summary>
    IS_LI,

    /// <summary>Asked to write; waiting for the data and the acks.</summary>
    IM_AD,
    SM_AD,

    /// <summary>An owner that asked to write; waiting for the count of acks. It still answers as in F or O.</summary>
    FM_AC,
    OM_AC,

    /// <summary>Next to write, and has the data; waiting for the last acks.</summary>
    XM_A,

    /// <summary>An evicted owner, which puts the line back once its loans are settled.</summary>
    FI_L,
    OI_L,

    /// <summary>Put back, but answers as in F or O until the home acknowledges.</summary>
    FI_A,
    OI_A,

    /// <summary>Put back and then taken away; waiting for the home to acknowledge.</summary>
    II_A,
}

internal struct CacheLine
{
    public CacheState State;

    /// <summary>Whether a message from the home waits for the loans, so that no more are made.</summary>
    public bool Closing;

    /// <summary>Acks still to come. It is negative when acks overtake their count.</summary>
    public short Acks;

    /// <summary>Copies lent to readers of which the home may not know yet.</summary>
    public short Loans;

    public override readonly string ToString() =>
        $"{State}{(Acks == 0 ? "" : $" ({Acks} acks)")}{(Loans == 0 ? "" : $" ({Loans} loans)")}";
}
