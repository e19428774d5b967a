using System.Runtime.InteropServices;
using Cohsim.Engine;

namespace Cohsim.Verification.Search;

/// <summary>Numbers packed states in the order added. States are compared whole, so no two are ever confused.</summary>
/// <remarks>Many threads may read while none adds.</remarks>
internal sealed class StateSet
{
    public const int None = -1;

    /// <summary>What the largest table holds.</summary>
    public const int Capacity = 700_000_000;

    private const int PageShift = 17, PageBytes = 1 << PageShift;

    private readonly List<byte[]> _pages = [];
    private readonly PagedList<long> _places = new();
    private int _used = PageBytes;

    // A hash above a state's number plus one.
    private ulong[] _slots = new ulong[1024];

    public int Count => (int)_places.Count;

    /// <summary>Includes the next table when that is soon due, since both exist for a moment.</summary>
    public long Bytes =>
        ((long)_pages.Count * PageBytes) + _places.Bytes + (_slots.LongLength * (Count > _slots.Length / 16 * 11 ? 24 : 8));

    /// <summary>A packed state, and whatever follows it.</summary>
    public ReadOnlySpan<byte> this[int state]
    {
        get
        {
            long place = _places[state];
            return _pages[(int)(place >> PageShift)].AsSpan((int)place & (PageBytes - 1));
        }
    }

    /// <summary>Warns the host's cache that a state with this hash will soon be looked for.</summary>
    public void Expect(uint hash) => HostCache.Prefetch(ref _slots[hash & (_slots.Length - 1)]);

    /// <summary>The state that has this hash, if there is one; a guess, which <see cref="Find"/> decides.</summary>
    public int Guess(uint hash)
    {
        ulong[] slots = _slots;
        int at = (int)hash & (slots.Length - 1);
        while (slots[at] != 0 && slots[at] >> 32 != hash) at = (at + 1) & (slots.Length - 1);
        int state = (int)(uint)slots[at] - 1;
        if (state != None) _places.Expect(state);
        return state;
    }

    /// <summary>Warns the host's cache that a state's bytes will soon be read.</summary>
    public void ExpectBytes(int state) => HostCache.Prefetch(ref MemoryMarshal.GetReference(this[state]));

    public int Find(ReadOnlySpan<byte> packed, uint hash) => (int)(uint)_slots[SlotOf(packed, hash)] - 1;

    /// <summary>The state's number, which is the old <see cref="Count"/> if it is new.</summary>
    public int Add(ReadOnlySpan<byte> packed, uint hash)
    {
        ref ulong slot = ref _slots[SlotOf(packed, hash)];
        if (slot != 0) return (int)(uint)slot - 1;
        if (_used + packed.Length > PageBytes)
        {
            _pages.Add(new byte[PageBytes]);
            _used = 0;
        }

        packed.CopyTo(_pages[^1].AsSpan(_used));
        _places.Add(((long)(_pages.Count - 1) << PageShift) + _used);
        _used += packed.Length;
        slot = ((ulong)hash << 32) | (uint)Count;
        if (Count > _slots.Length / 4 * 3) Grow();
        return Count - 1;
    }

    private int SlotOf(ReadOnlySpan<byte> packed, uint hash)
    {
        ulong[] slots = _slots;
        for (int at = (int)hash & (slots.Length - 1); ; at = (at + 1) & (slots.Length - 1))
        {
            // No packed state is the beginning of another.
            ulong slot = slots[at];
            if (slot == 0 || (slot >> 32 == hash && this[(int)(uint)slot - 1].StartsWith(packed))) return at;
        }
    }

    private void Grow()
    {
        ulong[] slots = new ulong[2 * _slots.Length];
        foreach (ulong slot in _slots)
        {
            if (slot == 0) continue;
            int at = (int)(slot >> 32) & (slots.Length - 1);
            while (slots[at] != 0) at = (at + 1) & (slots.Length - 1);
            slots[at] = slot;
        }

        _slots = slots;
    }
}
