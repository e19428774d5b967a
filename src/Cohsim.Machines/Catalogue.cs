using Cohsim.Engine;
using Cohsim.Machines.Cores;
using Cohsim.Protocols;

namespace Cohsim.Machines;

/// <summary>What machines can be built from.</summary>
public static class Catalogue
{
    /// <summary>Every setting, with those of one table together. The defaults are the machine <c>mesh16</c>.</summary>
    public static IReadOnlyList<Setting> Settings { get; } = ByTable([.. MachineSettings.All, StoreBuffer.Entries, .. MemorySystem.Settings, .. RunSettings.All]);

    public static IReadOnlyList<Protocol> Protocols => ProtocolCatalogue.All;

    private static Setting[] ByTable(Setting[] settings) =>
        [.. settings.GroupBy(setting => setting.Key[..(setting.Key.IndexOf('.') + 1)]).SelectMany(table => table)];
}
