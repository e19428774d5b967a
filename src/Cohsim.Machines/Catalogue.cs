using Cohsim.Engine;
using Cohsim.Machines.Cores;
using Cohsim.Machines.Plugins;
using Cohsim.Protocols;

namespace Cohsim.Machines;

/// <summary>What machines can be built from.</summary>
public static class Catalogue
{
    /// <summary>Every setting, with those of one table together. The defaults are the machine <c>mesh16</c>.</summary>
    public static IReadOnlyList<Setting> Settings { get; } = ByTable(
        [.. MachineSettings.All, StoreBuffer.Entries, StoreBuffer.Coalescing, .. MemorySystem.Settings, .. RunSettings.All]);

    public static IReadOnlyList<Protocol> Protocols => ProtocolCatalogue.All;

    /// <summary>As <see cref="Settings"/>, with the protocols and the settings of some plug-ins.</summary>
    /// <exception cref="InputException">A protocol's name or a setting's key is taken.</exception>
    public static IReadOnlyList<Setting> SettingsWith(IReadOnlyList<Plugin> plugins)
    {
        if (plugins.Count == 0) return Settings;
        PluginProtocol[] added = [.. plugins.SelectMany(plugin => plugin.Protocols)];
        Clashes.Refuse(added);
        Setting<Protocol> declared = MachineSettings.ProtocolSetting;
        Setting wider = Setting.OneOf(
            declared.Key, declared.DefaultText, [.. Protocols, .. added], protocol => protocol.Name, declared.Meaning, declared);
        return ByTable(
            [.. Settings.Select(setting => setting == declared ? wider : setting), .. added.SelectMany(one => one.Settings)]);
    }

    /// <summary>The protocols that these settings may choose from.</summary>
    internal static IReadOnlyList<Protocol> ProtocolsOf(Settings settings) =>
        ((Setting<Protocol>?)settings.Find(MachineSettings.ProtocolSetting.Key))?.Choices ?? [];

    /// <summary>The plug-ins that went into these settings' catalogue.</summary>
    internal static IEnumerable<Plugin> PluginsOf(Settings settings) =>
        ProtocolsOf(settings).OfType<PluginProtocol>().Select(protocol => protocol.Plugin).Distinct();

    private static Setting[] ByTable(Setting[] settings) =>
        [.. settings.GroupBy(setting => setting.Key[..(setting.Key.IndexOf('.') + 1)]).SelectMany(table => table)];
}
