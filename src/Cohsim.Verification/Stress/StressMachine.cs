using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Verification.Stress;

/// <summary>Shrinks a machine's caches and shakes its network, wherever nobody has set them, so that races are common.</summary>
internal static class StressMachine
{
    private const string Origin = "stress";

    public static Settings From(Settings settings)
    {
        long line = settings.Get(MachineSettings.LineSetting);
        foreach ((string cache, int sets) in (ReadOnlySpan<(string, int)>)[("l1i", 1), ("l1d", 2), ("l2", 1), ("bridge", 2)])
        {
            // A size that somebody chose goes with the ways that it was chosen for.
            if (!IsUnset(settings, $"{cache}.size")) continue;
            settings = Default(settings, $"{cache}.ways", 2);
            settings = Default(settings, $"{cache}.size", sets * line * (int)settings.Peek(settings.Find($"{cache}.ways")!)!);
        }

        return Default(Default(settings, "network.jitter", 40), "memory.latency", 20);
    }

    private static bool IsUnset(Settings settings, string key) => settings.IsUnset(settings.Find(key)!);

    private static Settings Default(Settings settings, string key, long value) =>
        IsUnset(settings, key) ? settings.WithDefault(key, $"{value}", Origin) : settings;
}
