using static Cohsim.Protocols.Fifo.CacheState;
using static Cohsim.Protocols.Fifo.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Fifo;

internal enum CacheState : byte
{
    I,
    S,
    M,

    /// <summary>Asked for a copy to read.</summary>
    IS_D,

    /// <summary>Asked to write, and has no copy.</summary>
    IM_D,

    /// <summary>Asked to write, and may still read.</summary>
    SM_D,

    /// <summary>In any order only: as <see cref="IS_D"/>, but the copy on its way may have been invalidated.</summary>
    IS_DI,

    /// <summary>In any order only: written back, and waiting for the ack.</summary>
    MI_A,

    /// <summary>In any order only: as <see cref="IM_D"/> or <see cref="SM_D"/>, holding a Cpb that overtook the line.</summary>
    IM_DC,
    SM_DC,

    /// <summary>The same, holding an Fsh.</summary>
    IM_DF,
    SM_DF,
}

/// <summary>
/// The cache's table in <see cref="FifoProtocol"/>. If nothing overtakes a reply, whatever comes while the cache waits is
/// about an earlier copy, and is answered at once.
/// </summary>
internal readonly struct CacheRules(bool anyOrder) : ICacheRules<CacheState>
{
    public Permission PermissionOf(in CacheState line) => line switch
    {
        M => Permission.Write,
        S or SM_D or SM_DC or SM_DF => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in CacheState line) => line == I;

    public void OnAccess<TCache>(ref TCache cache, ref CacheState line, bool write)
        where TCache : struct, ICacheContext =>
        line = (line, write) switch
        {
            (I, false) => TellHome(ref cache, Rdq, then: IS_D),
            (I, true) => TellHome(ref cache, Rxq, then: IM_D),
            (S, true) => TellHome(ref cache, Rxq, then: SM_D),
            _ => NoRule(ref cache, line),
        };

    public void OnEvict<TCache>(ref TCache cache, ref CacheState line)
        where TCache : struct, ICacheContext =>
        line = line switch
        {
            S => I,
            M => WriteHome(ref cache, Wbk, then: anyOrder ? MI_A : I),
            _ => NoRule(ref cache, line),
        };

    public void OnMessage<TCache>(ref TCache cache, ref CacheState line, Message message)
        where TCache : struct, ICacheContext =>
        line = ((Kind)message.Kind, line) switch
        {
            (Rdp, IS_D) => FillAndComplete(ref cache, then: S),
            (Rxp, IM_D or SM_D) => FillAndComplete(ref cache, then: M),

            (Rdp, IS_DI) when anyOrder => FillAndComplete(ref cache, then: I), // good for this one load
            (Rxp, IM_DC or SM_DC) when anyOrder => FillAndRequeue(ref cache, message.Requester, HeldCpb),
            (Rxp, IM_DF or SM_DF) when anyOrder => FillAndRequeue(ref cache, message.Requester, HeldFsh),
            (WbkAck, MI_A) when anyOrder => I,

            (Inv, IS_D or IS_DI) when anyOrder => TellHome(ref cache, InvAck, then: IS_DI), // it may have overtaken our copy
            (Inv, MI_A) when anyOrder => TellHome(ref cache, InvAck, then: MI_A), // only a possible sharer
            (Inv, S) => TellHome(ref cache, InvAck, then: I),
            (Inv, SM_D) => TellHome(ref cache, InvAck, then: IM_D), // another writer won the race
            (Inv, I or IS_D or IM_D) => TellHome(ref cache, InvAck, then: line),

            (Cpb or HeldCpb, M) => WriteHome(ref cache, Frp, then: S, flag: true),
            (Fsh or HeldFsh, M) => WriteHome(ref cache, Frp, then: I, flag: true),
            (Cpb, IM_D or SM_D) when anyOrder => line == IM_D ? IM_DC : SM_DC, // it overtook the line
            (Fsh, IM_D or SM_D) when anyOrder => line == IM_D ? IM_DF : SM_DF,
            (Cpb or Fsh or HeldCpb or HeldFsh, MI_A) when anyOrder => TellHome(ref cache, Frp, then: MI_A),
            (Cpb or Fsh, I or IS_D or IM_D) when !anyOrder => TellHome(ref cache, Frp, then: line), // must not pass our Wbk

            _ => NoRule(ref cache, line),
        };

    /// <summary>
    /// Each message is a transaction of its own at the paper's controller, so one that came early goes back to the input
    /// behind the line. A stall would serve both in one instant, and take the line sooner than if they had come in order.
    /// </summary>
    private static CacheState FillAndRequeue<TCache>(ref TCache cache, NodeId self, Kind held)
        where TCache : struct, ICacheContext
    {
        cache.Send(self, Message.Of(held));
        return FillAndComplete(ref cache, then: M);
    }
}
