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
        S or SM_D => Permission.Read,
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
            (WbkAck, MI_A) when anyOrder => I,

            (Inv, IS_D or IS_DI) when anyOrder => TellHome(ref cache, InvAck, then: IS_DI), // it may have overtaken our copy
            (Inv, MI_A) when anyOrder => TellHome(ref cache, InvAck, then: MI_A), // only a possible sharer
            (Inv, S) => TellHome(ref cache, InvAck, then: I),
            (Inv, SM_D) => TellHome(ref cache, InvAck, then: IM_D), // another writer won the race
            (Inv, I or IS_D or IM_D) => TellHome(ref cache, InvAck, then: line),

            (Cpb, M) => WriteHome(ref cache, Frp, then: S, flag: true),
            (Fsh, M) => WriteHome(ref cache, Frp, then: I, flag: true),
            (Cpb or Fsh, IM_D or SM_D) when anyOrder => Stall(ref cache, line), // it overtook the line
            (Cpb or Fsh, MI_A) when anyOrder => TellHome(ref cache, Frp, then: MI_A),
            (Cpb or Fsh, I or IS_D or IM_D) when !anyOrder => TellHome(ref cache, Frp, then: line), // must not pass our Wbk

            _ => NoRule(ref cache, line),
        };
}
