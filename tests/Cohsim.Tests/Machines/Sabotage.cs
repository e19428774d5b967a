using Cohsim.Protocols.Directories;
using Cohsim.Tests.Checking;

namespace Cohsim.Tests.Machines;

/// <summary>Faults that the timed machine, the stress driver and the litmus runner must each notice.</summary>
public enum Sabotage
{
    KeepCopyWhenInvalidated,
    IgnoreData,
    LackRuleForInvalidation,
    NeverAcknowledge,
}

internal static class Sabotaged
{
    public static FaultyProtocol Mesi(Sabotage sabotage) => new(DirectoryProtocol.Mesi, sabotage switch
    {
        Sabotage.KeepCopyWhenInvalidated => new("cache", "S", "Inv", Slip.EndIn, "S"),
        Sabotage.IgnoreData => new("cache", "IS_D", "Data", Slip.DropData),
        Sabotage.LackRuleForInvalidation => new("cache", "S", "Inv", Slip.Lack),
        _ => new("cache", "S", "Inv", Slip.Drop, "InvAck"),
    });
}
