using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Engine;

/// <summary>
/// The events still to come, as a timing wheel (Varghese and Lauck, "Hashed and Hierarchical Timing Wheels") with a
/// heap for the far future. Events of one time come out by component and then by source. Only those that agree in
/// all three keep the order in which they were scheduled.
/// </summary>
internal sealed class EventQueue
{
    public const int ComponentBits = 15, SourceBits = 15, PayloadBits = 23;

    /// <summary>Later than any event, and safe to add a delay to.</summary>
    public const long Never = 1L << 62;

    private const int Buckets = 4096;
    private const int OffsetShift = ComponentBits + SourceBits + PayloadBits;
    private const ulong PayloadMask = (1UL << PayloadBits) - 1;
    private const int MostToSortByInsertion = 32;

    private readonly int _shift;
    private readonly int[] _newest = new int[Buckets];
    private readonly ulong[] _occupied = new ulong[Buckets / 64];
    private readonly PriorityQueue<ulong, (long Bucket, long Sequence)> _far = new();
    private long _farBucket = long.MaxValue;
    private long _farSequence;
    private Link[] _links = new Link[64];
    private int _linksUsed = 1;
    private int _freeLink;
    private int _inWheel;

    // The events of the current bucket, with the next one last.
    private ulong[] _due = new ulong[64];
    private ulong[] _unsorted = [];
    private int _dueCount;
    private long _bucket;

    /// <param name="typicalGap">About the shortest time between events, such as a clock period. It affects only speed.</param>
    public EventQueue(long typicalGap) => _shift = Math.Min(BitOperations.Log2((ulong)typicalGap), 64 - OffsetShift);

    /// <summary>The time of the event taken last.</summary>
    public long Now { get; private set; }

    public int Count => _dueCount + _inWheel + _far.Count;

    /// <summary>No event comes before this time, which is less than one bucket early.</summary>
    public long QuietUntil =>
        _dueCount > 0 ? Now : _inWheel > 0 ? NextInWheel() << _shift : _far.Count > 0 ? _farBucket << _shift : Never;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Schedule(long time, int component, int source, int payload)
    {
        long bucket = time >> _shift;
        ulong key = ((ulong)(time - (bucket << _shift)) << OffsetShift)
            | ((ulong)(uint)((component << SourceBits) | source) << PayloadBits)
            | (uint)payload;
        if ((ulong)(bucket - _bucket - 1) < Buckets - 1) AddToWheel(bucket, key);
        else AddElsewhere(time, key);
    }

    /// <summary>Takes the next event and moves <see cref="Now"/> to it; false if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(out int component, out int payload)
    {
        if (_dueCount == 0 && !Turn())
        {
            component = payload = 0;
            return false;
        }

        ulong key = _due[--_dueCount];
        Now = (_bucket << _shift) + (long)(key >> OffsetShift);
        component = (int)(key >> (SourceBits + PayloadBits)) & ((1 << ComponentBits) - 1);
        payload = (int)(key & PayloadMask);
        return true;
    }

    private void AddToWheel(long bucket, ulong key)
    {
        int link = _freeLink;
        if (link == 0) link = NewLink();
        int index = (int)bucket & (Buckets - 1);
        ref Link entry = ref _links[link];
        ref int newest = ref _newest[index];
        _freeLink = entry.Older;
        entry = new(key, newest);
        newest = link;
        _occupied[index >> 6] |= 1UL << index;
        _inWheel++;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int NewLink()
    {
        if (_linksUsed == _links.Length)
        {
            Array.Resize(ref _links, _links.Length * 2);
            if (_due.Length < _links.Length) Array.Resize(ref _due, _links.Length);
        }

        return _linksUsed++;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddElsewhere(long time, ulong key)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(time, Now);
        long bucket = time >> _shift;
        if (bucket > _bucket)
        {
            _far.Enqueue(key, (bucket, _farSequence++));
            _farBucket = Math.Min(_farBucket, bucket);
            return;
        }

        if (_dueCount == _due.Length) Array.Resize(ref _due, _due.Length * 2);
        int at = _dueCount++;
        for (; at > 0 && _due[at - 1] <= (key | PayloadMask); at--) _due[at] = _due[at - 1];
        _due[at] = key;
    }

    private long NextInWheel()
    {
        for (long bucket = _bucket + 1; ; bucket = (bucket | 63) + 1)
        {
            ulong bits = _occupied[((int)bucket & (Buckets - 1)) >> 6] >> (int)bucket;
            if (bits != 0) return bucket + BitOperations.TrailingZeroCount(bits);
        }
    }

    /// <summary>Moves on to the next bucket that holds events, and sorts them.</summary>
    private bool Turn()
    {
        if (_inWheel == 0 && _far.Count == 0) return false;
        _bucket = _inWheel > 0 ? NextInWheel() : _farBucket;
        if (_farBucket - _bucket < Buckets) BringNear();

        int index = (int)_bucket & (Buckets - 1);
        int newest = _newest[index];
        _newest[index] = 0;
        _occupied[index >> 6] &= ~(1UL << index);

        Link[] links = _links;
        ulong[] due = _due;
        int count = 0, oldest = newest;
        for (int link = newest; link != 0; link = links[link].Older)
        {
            ulong key = links[link].Key;
            int at = count++;
            if (count <= MostToSortByInsertion)
            {
                for (; at > 0 && (due[at - 1] | PayloadMask) < key; at--) due[at] = due[at - 1];
            }

            due[at] = key;
            oldest = link;
        }

        links[oldest] = new(0, _freeLink);
        _freeLink = newest;
        _inWheel -= count;
        _dueCount = count;
        if (count > MostToSortByInsertion) SortMany(due.AsSpan(0, count));
        return true;
    }

    private void BringNear()
    {
        while (_farBucket - _bucket < Buckets)
        {
            AddToWheel(_farBucket, _far.Dequeue());
            _farBucket = _far.TryPeek(out _, out (long Bucket, long) next) ? next.Bucket : long.MaxValue;
        }
    }

    // The library's sort is not stable, so each key's position stands in for its payload meanwhile.
    private void SortMany(Span<ulong> keys)
    {
        if (_unsorted.Length < keys.Length) _unsorted = new ulong[_due.Length];
        keys.CopyTo(_unsorted);
        for (int at = 0; at < keys.Length; at++) keys[at] = (~keys[at] & ~PayloadMask) | (uint)at;
        keys.Sort();
        foreach (ref ulong key in keys) key = _unsorted[key & PayloadMask];
    }

    private readonly record struct Link(ulong Key, int Older);
}
