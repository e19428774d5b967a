using static Cohsim.Protocols.Snooping.BusKind;

namespace Cohsim.Protocols.Snooping;

/// <summary>Memory on a bus keeps no state: the wires tell it when to answer.</summary>
internal readonly struct MemoryEntry
{
    public override string ToString() => "memory";
}

/// <summary>The home's table for all snooping protocols.</summary>
internal readonly struct MemoryRules : IHomeRules<MemoryEntry>
{
    public bool IsIdle(in MemoryEntry entry) => true;

    public bool IsBusy(in MemoryEntry entry) => false;

    public void OnMessage<THome>(ref THome home, ref MemoryEntry entry, Message message)
        where THome : struct, IHomeContext
    {
        switch ((BusKind)message.Kind)
        {
            case BusRd or BusRdX when !BusActions.Raised(message, Wires.Owned):
                home.SendData(message.Sender, Message.Of(Data));
                break;
            case BusWB or Flush:
                home.TakeData();
                break;
            case BusRd or BusRdX or BusUpgr or BusUpd or BusDrop:
                break;
            default:
                home.NoRule();
                break;
        }
    }

    public void OnRecall<THome>(ref THome home, ref MemoryEntry entry)
        where THome : struct, IHomeContext => home.NoRule();
}
