using static Cohsim.Protocols.Rings.DirtyBit;
using static Cohsim.Protocols.Rings.SnoopKind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Rings;

internal enum DirtyBit : byte
{
    Clean,

    /// <summary>A cache owns the line, or it is on its way to one or back.</summary>
    Dirty,
}

internal struct SnoopEntry
{
    public DirtyBit State;

    public override readonly string ToString() => $"{State}";
}

/// <summary>The home's table in <see cref="RingSnoopProtocol"/>.</summary>
internal readonly struct SnoopHomeRules : IHomeRules<SnoopEntry>
{
    public bool IsIdle(in SnoopEntry entry) => entry.State == Clean;

    public bool IsBusy(in SnoopEntry entry) => false;

    public void OnMessage<THome>(ref THome home, ref SnoopEntry entry, Message message)
        where THome : struct, IHomeContext =>
        entry.State = ((SnoopKind)message.Kind, entry.State) switch
        {
            (GetS or GetM or Inv, Dirty) => Dirty,
            (GetS, Clean) => Supply(ref home, message, then: Acknowledge(ref home, Clean)),
            (GetM, Clean) => Supply(ref home, message, then: Acknowledge(ref home, Dirty)),
            (Inv, Clean) => Acknowledge(ref home, then: Dirty),
            (Fetch, Dirty) => Supply(ref home, message, then: Dirty),
            (WriteBack, Dirty) => TakeBack(ref home),
            _ => NoRule(ref home, entry.State),
        };

    public void OnRecall<THome>(ref THome home, ref SnoopEntry entry)
        where THome : struct, IHomeContext => home.NoRule();

    private static DirtyBit Acknowledge<THome>(ref THome home, DirtyBit then)
        where THome : struct, IHomeContext
    {
        home.Signal(RingSnoopProtocol.Ack);
        return then;
    }

    private static DirtyBit Supply<THome>(ref THome home, Message request, DirtyBit then)
        where THome : struct, IHomeContext
    {
        home.SendData(request.Sender, Message.Of(Data));
        return then;
    }

    private static DirtyBit TakeBack<THome>(ref THome home)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        return Clean;
    }
}
