namespace Cohsim.Protocols.Chains;

/// <summary>After the underscore stands what is still to come: the marker, the data, or acks.</summary>
internal enum CacheState : byte
{
    I,
    S,

    /// <summary>Clean and perhaps shared; this cache supplies the next request.</summary>
    F,
    E,

    /// <summary>As F, with the duty to write the line back.</summary>
    O,
    M,

    IS_MD,
    IS_D,

    /// <summary>A reader whose data has overtaken its marker.</summary>
    IS_M,

    /// <summary>Asked to write. Until the marker comes, the old copy answers as in the state of the first letter.</summary>
    IM_MD,
    SM_MD,
    FM_MD,
    OM_MD,

    /// <summary>A writer whose data has overtaken its marker.</summary>
    XM_M,
    IM_D,
    SM_D,
    XM_A,

    /// <summary>In the victim buffer, from where it answers as in F or O until the home acknowledges.</summary>
    FI_A,
    OI_A,

    /// <summary>Evicted, and not the supplier.</summary>
    II_A,
}

internal struct CacheLine
{
    public CacheState State;

    /// <summary>In IS_M, the state that came with the data.</summary>
    public CacheState Granted;

    /// <summary>Acks still to come. It is negative when acks overtake the marker.</summary>
    public short Acks;

    public override readonly string ToString() => Acks == 0 ? $"{State}" : $"{State} ({Acks} acks)";
}
