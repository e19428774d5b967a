using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

/// <summary>Makes and reads an <see cref="AccessRig"/> of four snooping caches, whose bus runs at the cores' clock.</summary>
internal static class BusRig
{
    public static AccessRig For(string protocol, string settings = "") =>
        new($"{Guests.MachineFor($"snoop-{protocol}")} cores=4 network.clock=0Hz {settings}");

    /// <summary>The state of line 0 in the first three caches.</summary>
    public static string States(this AccessRig rig) => string.Join(' ', rig.System.Caches.Take(3).Select(StateOf));

    /// <summary>The kinds of message that an action puts on the bus, in the order declared.</summary>
    public static string Traffic(this AccessRig rig, Action action)
    {
        long[] before = [.. rig.Stats().Items("network.kinds").Select(kind => kind.Count("messages"))];
        action();
        return string.Join(' ', rig.Stats().Items("network.kinds")
            .SelectMany((kind, index) => Enumerable.Repeat(kind.Label, (int)(kind.Count("messages") - before[index]))));
    }

    private static string StateOf(CacheController cache) =>
        cache.Lines.Find(0) is var row and not LineTable.None ? cache.StateOf(row) : "I";
}
