using Cohsim.Engine;

namespace Cohsim.Machines.Plugins;

/// <summary>Keeps the names that plug-ins bring apart from Cohsim's and from one another, however they are spelt.</summary>
internal static class Clashes
{
    private const string Ours = "Cohsim";

    public static void Refuse(IReadOnlyList<PluginProtocol> added)
    {
        Dictionary<string, string> names = Catalogue.Protocols.ToDictionary(known => Spelling.Fold(known.Name), _ => Ours);
        Dictionary<string, string> keys = Catalogue.Settings.ToDictionary(known => Spelling.Fold(known.Key), _ => Ours);
        keys[MachineFile.ExtendsKey] = keys[MachineFile.SummaryKey] = Ours;

        // Protocols of one family share their settings.
        HashSet<Setting> declared = [.. Catalogue.Settings];
        foreach (PluginProtocol protocol in added)
        {
            string owner = $"{protocol.ClassName} in {protocol.Plugin.Path}";
            if (!names.TryAdd(Spelling.Fold(protocol.Name), owner))
                throw protocol.Refuse($"has a name that {names[Spelling.Fold(protocol.Name)]} already uses; change its Name");
            foreach (Setting setting in protocol.Settings)
            {
                if (!declared.Add(setting) || keys.TryAdd(Spelling.Fold(setting.Key), owner)) continue;
                throw protocol.Refuse(
                    $"declares the setting '{setting.Key}', a key that {keys[Spelling.Fold(setting.Key)]} already uses; "
                    + "give it another, or if your own protocols share it, keep it in one static field");
            }
        }
    }
}
