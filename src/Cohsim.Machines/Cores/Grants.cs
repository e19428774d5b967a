using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Cores;

/// <summary>
/// Tells a port which lines hit in the first-level caches, and remembers under which virtual address, to take them back.
/// </summary>
internal sealed class Grants(MemoryPort port, CacheController cache)
{
    // A slot has one grant at most, even if its line is mapped twice.
    private ulong[] _data = new ulong[cache.Caches.DataTags.Used.Length];
    private ulong[] _code = new ulong[cache.Caches.L1I.Used.Length];
    private bool _any;

    /// <summary>Grants the line of an access that has just ended, if it is still there.</summary>
    public void GrantData(Access access, ulong address, bool pageIsWritable)
    {
        if (!cache.TryLocate(access, out Placement place)) return;
        ulong line = address & ~port.DataOffsetMask;
        if (place.Slot >= _data.Length) Array.Resize(ref _data, cache.Caches.DataTags.Used.Length);
        RevokeData(place.Slot);
        _data[place.Slot] = Mark(line);
        int stamp = cache.Caches.DataTags.StampOf(place.Slot);
        port.GrantData(line, place.Writable && pageIsWritable, cache.Lines.Bytes, place.Offset, stamp);
    }

    /// <inheritdoc cref="GrantData"/>
    public void GrantCode(Access access, BufferedLine line)
    {
        if (!cache.TryLocate(access, out Placement place)) return;
        if (place.Slot >= _code.Length) Array.Resize(ref _code, cache.Caches.L1I.Used.Length);
        RevokeCode(place.Slot);
        _code[place.Slot] = Mark(line.Address);
        port.GrantCode(line, cache.Caches.L1I.StampOf(place.Slot));
    }

    public void RevokeData(int slot)
    {
        if (slot >= _data.Length) return;
        if (_data[slot] != 0) port.RevokeData(_data[slot] - 1);
        _data[slot] = 0;
    }

    public void RevokeCode(int slot)
    {
        if (slot >= _code.Length) return;
        if (_code[slot] != 0) port.RevokeCode(_code[slot] - 1);
        _code[slot] = 0;
    }

    public void RevokeAll()
    {
        if (_any) port.RevokeAll();
        _any = false;
    }

    // Kept plus one, so that zero means no grant.
    private ulong Mark(ulong line)
    {
        _any = true;
        return line + 1;
    }
}
