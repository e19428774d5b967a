using System.Runtime.InteropServices;
using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

/// <summary>Where things are in a state. For each address come the home's record and each cache's; then the messages.</summary>
/// <remarks>A value is kept as itself plus one, so that the zeros of a forgotten line are no value at all.</remarks>
internal readonly struct Layout(MemoryShape shape, int lineBytes, int sets, int entryBytes, int bridges, int bridgeBytes)
{
    public const int HomeHeader = 5, CacheHeader = 3;

    private readonly int _caches = shape.Caches;

    public int EntryBytes => entryBytes;

    public int BridgeBytes => bridgeBytes;

    /// <summary>With the bridges' records, which follow the home's and have the same header.</summary>
    public int HomeBytes { get; } = HomeHeader + entryBytes + (bridges * (HomeHeader + bridgeBytes));

    public int CacheBytes { get; } = CacheHeader + lineBytes + (sets * sizeof(ushort));

    /// <summary>Where a cache's sets begin in its record, after the protocol's struct.</summary>
    public int SetsAt { get; } = CacheHeader + lineBytes;

    public int AddressBytes => HomeBytes + (_caches * CacheBytes);

    public int HomeAt(int address) => address * AddressBytes;

    public int BridgeAt(int bridge, int address) =>
        HomeAt(address) + HomeHeader + entryBytes + (bridge * (HomeHeader + bridgeBytes));

    public int CacheAt(int cache, int address) => (address * AddressBytes) + HomeBytes + (cache * CacheBytes);
}

/// <summary>What the model keeps before the protocol's entry.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct HomeHeader
{
    public byte Memory;
    public byte LastWritten;
    public ushort Sharers;
    public HomeStatus Status;
}

[Flags]
internal enum HomeStatus : byte
{
    Idle = 0,
    Tracked = 1,
    Busy = 2,
}

/// <summary>What the model keeps before the protocol's state of a line.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct CacheHeader
{
    public LineStatus Status;
    public byte Copy;

    /// <summary>The client's own.</summary>
    public byte Note;

    public readonly Permission Permission => (Permission)(Status & LineStatus.Permission);

    public readonly bool Has(LineStatus any) => (Status & any) != 0;
}

[Flags]
internal enum LineStatus : byte
{
    Absent = 0,
    Permission = 3,
    Present = 4,
    Reading = 8,
    Writing = 16,
    Open = Reading | Writing,

    /// <summary>The open access is with the protocol.</summary>
    Asked = 32,

    /// <summary>Evicted, and not yet forgotten.</summary>
    Leaving = 64,

    /// <summary>The rule has put the eviction off.</summary>
    EvictionDue = 128,
}
