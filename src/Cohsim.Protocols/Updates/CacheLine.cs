namespace Cohsim.Protocols.Updates;

internal enum CacheState : byte
{
    I,
    S,

    /// <summary>The only copy, which takes writes without a message.</summary>
    M,

    /// <summary>Asked for a copy to read.</summary>
    IS_D,

    /// <summary>As IS_D, and has told the home since that it keeps no copy.</summary>
    IS_DI,

    /// <summary>Asked to write, without a copy; waiting for the grant.</summary>
    IW_G,
    SW_G,

    /// <summary>Locked for another's write; waiting for the word.</summary>
    L,

    /// <summary>Locked, and a read waits.</summary>
    LS,

    /// <summary>Locked, and evicted.</summary>
    LI,

    /// <summary>Locked, and asked to write.</summary>
    LW_G,

    /// <summary>The grant has overtaken the word of the write before.</summary>
    LW,

    /// <summary>The same, and the grant makes this cache the owner.</summary>
    LM,

    /// <summary>Written back, but answers as an owner until the home acknowledges.</summary>
    MI_A,
}

internal struct CacheLine
{
    public CacheState State;

    public override readonly string ToString() => $"{State}";
}
