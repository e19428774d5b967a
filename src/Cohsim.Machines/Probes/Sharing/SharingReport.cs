using System.Text.Json;
using Cohsim.Engine;

namespace Cohsim.Machines.Probes;

/// <summary>Sums what a <see cref="SharingProbe"/> knows of single lines into statistics.</summary>
internal sealed class SharingReport
{
    private const int PartnersSharePercent = 90;

    private static readonly Statistic Lines = new("lines", "lines", "Lines loaded or stored.");
    private static readonly Statistic Misses = new("misses", "accesses", "Their read and write misses in the data caches.");
    private static readonly Statistic Upgrades = new("upgrades", "accesses", "Their upgrades.");
    private static readonly Statistic Communication = new(
        "communicationMisses", "accesses", "Misses on a line that another core has written since this one last touched it.");
    private static readonly Statistic FalseSharing = new(
        "falseSharingMisses", "accesses", "Communication misses for bytes that were not among those written.");
    private static readonly Statistic Copies = new(
        "copiesInvalidated", "lines", "Other caches' copies that each write miss or upgrade invalidated, or updated.");
    private static readonly Statistic Partners = new(
        "partners", "cores", "For each core with communication misses, the fewest cores that wrote the lines of 90% of them.");

    private static readonly Statistic SharedLines = new(
        "sharedLines", "lines", "Lines that two or more nodes held when they were last accessed.");
    private static readonly Statistic Accesses = new("accesses", "accesses", "Loads and stores, hits included.");
    private static readonly Statistic SharedAccesses = new(
        "sharedAccesses", "accesses", "Those to a line that two or more nodes held.");
    private static readonly Statistic WidelySharedAccesses = new(
        "widelySharedAccesses", "accesses", "Those to a line that three or more nodes held.");

    private readonly long[] _lines = new long[(int)Pattern.Synchronization + 1];
    private readonly MissCounts[] _counts = new MissCounts[(int)Pattern.Synchronization + 1];
    private readonly Histogram _dataCopies = new(), _synchronizationCopies = new();
    private readonly Dictionary<(int Consumer, int Supplier), long> _supplies = [];
    private long _sharedLines;

    public void AddLine(LineUse use)
    {
        int pattern = (int)use.Pattern;
        _lines[pattern]++;
        if (use is { Holders: > 1, IsSynchronization: false }) _sharedLines++;
        _counts[pattern].Add(in use.Counts);
    }

    public void AddWrites(bool synchronization, int copies, long writes) =>
        (synchronization ? _synchronizationCopies : _dataCopies).Record(copies, writes);

    public void AddSupply(int consumer, int supplier, long misses) =>
        _supplies[(consumer, supplier)] = _supplies.GetValueOrDefault((consumer, supplier)) + misses;

    public void Write(StatGroup stats)
    {
        for (Pattern pattern = 0; pattern < Pattern.Synchronization; pattern++) Write(stats, pattern);
        stats.Add(Copies, _dataCopies);
        Histogram partners = new();
        foreach (IGrouping<int, long> supplies in _supplies.GroupBy(pair => pair.Key.Consumer, pair => pair.Value))
            partners.Record(PartnersAmong([.. supplies.OrderDescending()]));
        stats.Add(Partners, partners);
        stats.Add(SharedLines, _sharedLines);
        foreach (MissCounts counts in _counts.AsSpan(0, (int)Pattern.Synchronization))
        {
            stats.Add(Accesses, counts.Accesses);
            stats.Add(SharedAccesses, counts.Shared);
            stats.Add(WidelySharedAccesses, counts.WidelyShared);
        }

        for (Pattern pattern = 0; pattern <= Pattern.Synchronization; pattern++) Write(GroupOf(stats, pattern), pattern);
        GroupOf(stats, Pattern.Synchronization).Add(Copies, _synchronizationCopies);
    }

    private static StatGroup GroupOf(StatGroup stats, Pattern pattern) =>
        stats.Group(JsonNamingPolicy.CamelCase.ConvertName($"{pattern}"));

    private static int PartnersAmong(long[] largestFirst)
    {
        int partners = 0;
        for (long all = largestFirst.Sum(), covered = 0; covered * 100 < all * PartnersSharePercent; partners++)
            covered += largestFirst[partners];
        return partners;
    }

    private void Write(StatGroup stats, Pattern pattern)
    {
        MissCounts counts = _counts[(int)pattern];
        stats.Add(Lines, _lines[(int)pattern]);
        stats.Add(Misses, counts.Misses);
        stats.Add(Upgrades, counts.Upgrades);
        stats.Add(Communication, counts.Communication);
        stats.Add(FalseSharing, counts.FalseSharing);
    }
}
