using System.Runtime.InteropServices;
using Cohsim.Engine;

namespace Cohsim.Machines.Probes;

/// <summary>
/// Measures how much other shared data is used between two accesses to a shared line, after Wang and others, "Exploit
/// Temporal Locality of Shared Data in SRC Enabled CMP". A line is shared from the moment that a second core touches it.
/// </summary>
internal sealed class SharingDistances
{
    private const int Several = -1;

    private static readonly Setting<Measure> MeasureSetting = Setting.Choice(
        "sharing.distance", Measure.None,
        "With run.sharing: what to count between two accesses to a shared line, the shared accesses or the distinct lines.");

    private static readonly Setting<bool> PerCore = Setting.Flag(
        "sharing.distance_per_core", false, "Whether each core's accesses are taken alone, and not all as one stream.");

    private static readonly Statistic Lifespans = new("lifespans", "accesses", "Accesses to a shared line that follow another.");
    private static readonly int[] Thresholds = [10, 100, 1000, 10_000, 100_000, 1_000_000];

    private readonly Dictionary<long, int> _users = [];
    private readonly AccessStream?[] _streams;
    private readonly long[] _below = new long[Thresholds.Length];
    private readonly bool _distinct;
    private long _lifespans;

    private SharingDistances(int streams, bool distinct) => (_streams, _distinct) = (new AccessStream?[streams], distinct);

    private enum Measure
    {
        None,
        Accesses,
        Lines,
    }

    public static IReadOnlyList<Setting> Settings => [MeasureSetting, PerCore];

    /// <summary>Null unless the settings ask for distances.</summary>
    public static SharingDistances? From(MachineSettings machine) =>
        machine.Values.Get(MeasureSetting) is var measure and not Measure.None
            ? new(machine.Values.Get(PerCore) ? machine.Cores : 1, distinct: measure == Measure.Lines)
            : null;

    public void Restart()
    {
        _users.Clear();
        Array.Clear(_streams);
        Array.Clear(_below);
        _lifespans = 0;
    }

    public void Touch(int core, long line)
    {
        ref int user = ref CollectionsMarshal.GetValueRefOrAddDefault(_users, line, out bool known);
        user = !known || user == core ? core : Several;
        if (user != Several || (_streams[core % _streams.Length] ??= new(_distinct)).Add(line) is not long distance) return;
        _lifespans++;
        for (int index = Thresholds.Length - 1; index >= 0 && distance < Thresholds[index]; index--) _below[index]++;
    }

    public void Report(StatGroup stats)
    {
        stats.Add(Lifespans, _lifespans);
        foreach ((int threshold, long count) in Thresholds.Zip(_below))
            stats.AddRatio(new($"below{threshold}", "fraction", $"Those with a distance below {threshold}."), count, _lifespans);
    }
}
