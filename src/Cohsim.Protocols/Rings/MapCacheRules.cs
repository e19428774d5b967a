using static Cohsim.Protocols.Rings.MapKind;
using static Cohsim.Protocols.Rings.MapState;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Rings;

/// <summary>I, S and M are the paper's INV, RS and WE.</summary>
internal enum MapState : byte
{
    I,
    S,
    M,
    IS_D,

    /// <summary>As IS_D, and an invalidation has passed, which may have overtaken the home's data.</summary>
    IS_DI,
    IM_D,

    /// <summary>Asked to write its shared copy.</summary>
    SM_G,

    /// <summary>Put back, but answers as in M until the home acknowledges.</summary>
    MI_A,

    /// <summary>Put back and then taken away; waiting for the home to acknowledge.</summary>
    II_A,
}

internal struct MapLine
{
    public MapState State;

    public override readonly string ToString() => $"{State}";
}

/// <summary>The cache's table in <see cref="RingDirectoryProtocol"/>.</summary>
internal readonly struct MapCacheRules : ICacheRules<MapLine>
{
    public Permission PermissionOf(in MapLine line) => line.State switch
    {
        M => Permission.Write,
        S or SM_G => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in MapLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref MapLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => TellHome(ref cache, GetS, then: IS_D),
            (I, true) => TellHome(ref cache, GetM, then: IM_D),
            (S, true) => TellHome(ref cache, Upgrade, then: SM_G),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref MapLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S => I,
            M => WriteHome(ref cache, Put, then: MI_A),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref MapLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((MapKind)message.Kind, line.State) switch
        {
            // The home waits for the copy, so no invalidation can have overtaken an owner's data.
            (Data, IS_D or IS_DI) when !message.Sender.IsHome => FillAndPassHome(ref cache),
            (Data, IS_D) => FillAndComplete(ref cache, then: S),
            (Data, IS_DI) => FillAndComplete(ref cache, then: I), // good for this one load
            (Data, IM_D) => FillAndComplete(ref cache, then: M),
            (Grant, SM_G) => Complete(ref cache, then: M),
            (PutAck, MI_A or II_A) => I,

            (Inv, S) => I,
            (Inv, IS_D) => IS_DI,
            (Inv, SM_G) => message.Requester == cache.Self ? SM_G : IM_D,
            (Inv, IS_DI or IM_D or II_A) => line.State,

            (FwdGetS or FwdGetM, IM_D or SM_G) => Stall(ref cache, line.State), // it overtook what makes this the owner
            (FwdGetS, M) => Supply(ref cache, message.Requester, then: S),
            (FwdGetS, MI_A) => Supply(ref cache, message.Requester, then: II_A),
            (FwdGetM, M) => Surrender(ref cache, message.Requester, then: I),
            (FwdGetM, MI_A) => Surrender(ref cache, message.Requester, then: II_A),

            // The home has taken the line back, and its acknowledgement is still on the way.
            (Inv, MI_A) => II_A,

            _ => NoRule(ref cache, line.State),
        };

    private static MapState FillAndPassHome<TCache>(ref TCache cache)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return Complete(ref cache, then: WriteHome(ref cache, Copy, then: S));
    }

    private static MapState Supply<TCache>(ref TCache cache, NodeId requester, MapState then)
        where TCache : struct, ICacheContext
    {
        cache.SendData(requester, Message.Of(Data));
        return then;
    }

    private static MapState Surrender<TCache>(ref TCache cache, NodeId requester, MapState then)
        where TCache : struct, ICacheContext =>
        requester.IsHome ? WriteHome(ref cache, Copy, then) : TellHome(ref cache, Handed, Supply(ref cache, requester, then));
}
