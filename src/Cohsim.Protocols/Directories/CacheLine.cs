namespace Cohsim.Protocols.Directories;

internal enum CacheState : byte
{
    I,
    S,

    /// <summary>The only copy, clean.</summary>
    E,

    /// <summary>Dirty, and perhaps shared; this cache answers for the line.</summary>
    O,
    M,

    /// <summary>Asked for a copy to read; waiting for the data.</summary>
    IS_D,

    /// <summary>As IS_D, and an invalidation came meanwhile, which may have overtaken the data.</summary>
    IS_DI,

    /// <summary>Asked to write; waiting for the data and the acks.</summary>
    IM_AD,

    /// <summary>Was shared, asked to write; waiting for the ack count, with or without data, and the acks.</summary>
    SM_AD,

    /// <summary>Was owned, asked to write; waiting for the ack count and the acks.</summary>
    OM_AC,

    /// <summary>Next to write, and has the data; waiting for the last acks.</summary>
    XM_A,

    /// <summary>Evicted, but answers as in M until the home acknowledges. OI_A, EI_A and SI_A are alike.</summary>
    MI_A,
    OI_A,
    EI_A,
    SI_A,

    /// <summary>Evicted and then taken away; waiting for the home to acknowledge.</summary>
    II_A,
}

internal struct CacheLine
{
    public CacheState State;

    /// <summary>Whether the home waits to hear that this write is complete.</summary>
    public bool OwesUnblock;

    /// <summary>Acks still to come. It is negative when acks overtake their count.</summary>
    public short Acks;

    public override readonly string ToString() => Acks == 0 ? $"{State}" : $"{State} ({Acks} acks)";
}
