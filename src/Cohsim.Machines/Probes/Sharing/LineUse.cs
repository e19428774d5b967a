namespace Cohsim.Machines.Probes;

/// <summary>How a line is shared. The four from <see cref="Migratory"/> on are in the order that breaks a tie.</summary>
internal enum Pattern
{
    Private,
    ReadOnly,
    Migratory,
    WidelyRead,
    ProducerConsumer,
    OtherReadWrite,
    Synchronization,
}

/// <summary>
/// What the cores have done to one line. Its life is a series of versions: a write begins a new one, unless the same core
/// wrote the present one and no other has read that. What becomes of each version is a vote for a pattern.
/// </summary>
internal sealed class LineUse
{
    /// <summary>What a core has seen of a line that it has never touched.</summary>
    public const long Unseen = -1;

    private const int NoCore = -1, ManyReaders = 3;

    // For each byte, the version that wrote it last.
    private long[]? _writtenIn;
    private long _version;
    private int _users;

    // The cores that have read the present version, its writer apart.
    private int _readers;
    private long _migrated, _widelyRead, _consumed, _other;

    /// <summary>The core that wrote the present version.</summary>
    public int Writer { get; private set; } = NoCore;

    public bool IsSynchronization { get; set; }

    /// <summary>The nodes that held the line at its first access or its latest miss.</summary>
    public int Holders { get; set; }

    public MissCounts Counts;

    public Pattern Pattern
    {
        get
        {
            if (IsSynchronization) return Pattern.Synchronization;
            if (_users == 1) return Pattern.Private;
            if (Writer == NoCore) return Pattern.ReadOnly;

            // The present version votes as if its writer were to write again.
            long widelyRead = _widelyRead + (_readers >= ManyReaders ? 1 : 0);
            long consumed = _consumed + (_readers is > 0 and < ManyReaders ? 1 : 0);
            long most = Math.Max(Math.Max(_migrated, widelyRead), Math.Max(consumed, _other));
            return most == 0 ? Pattern.OtherReadWrite
                : most == _migrated ? Pattern.Migratory
                : most == widelyRead ? Pattern.WidelyRead
                : most == consumed ? Pattern.ProducerConsumer
                : Pattern.OtherReadWrite;
        }
    }

    /// <summary>Whether another core has written the line since one touched this version of it.</summary>
    public bool ChangedSince(long seen) => _version > Math.Max(seen, 0);

    /// <summary>The same for some of the bytes of a line that has changed.</summary>
    public bool ChangedSince(long seen, int offset, int size) =>
        _writtenIn.AsSpan(offset, size).ContainsAnyExceptInRange(0, Math.Max(seen, 0));

    /// <param name="seen">The version that the reading core touched last.</param>
    public void Read(ref long seen)
    {
        if (seen == Unseen) _users++;
        if (seen != _version) _readers++;
        seen = _version;
    }

    public void Write(int core, ref long seen, int offset, int size, int lineBytes)
    {
        if (seen == Unseen) _users++;
        if (core != Writer || _readers > 0)
        {
            Vote(hasRead: core != Writer && seen == _version);
            (_version, Writer, _readers) = (_version + 1, core, 0);
        }

        seen = _version;
        (_writtenIn ??= new long[lineBytes]).AsSpan(offset, size).Fill(_version);
    }

    private void Vote(bool hasRead)
    {
        if (Writer == NoCore)
        {
            // What the line held at first has no producer, and its first writer stands in for one.
            if (_readers - (hasRead ? 1 : 0) >= ManyReaders) _widelyRead++;
        }
        else if (_readers >= ManyReaders)
        {
            _widelyRead++;
        }
        else if (_readers == 1 && hasRead)
        {
            _migrated++;
        }
        else if (_readers > 0 && !hasRead)
        {
            _consumed++;
        }
        else
        {
            _other++;
        }
    }
}

/// <summary>The misses of one line, or of all that have one pattern.</summary>
internal struct MissCounts
{
    public long Misses, Upgrades, Communication, FalseSharing;

    /// <summary>Accesses: all, those while two or more nodes held the line, and those while three or more did.</summary>
    public long Accesses, Shared, WidelyShared;

    public void Add(in MissCounts other)
    {
        Misses += other.Misses;
        Upgrades += other.Upgrades;
        Communication += other.Communication;
        FalseSharing += other.FalseSharing;
        Accesses += other.Accesses;
        Shared += other.Shared;
        WidelyShared += other.WidelyShared;
    }
}
