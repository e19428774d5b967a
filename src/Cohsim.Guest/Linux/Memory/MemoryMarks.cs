namespace Cohsim.Guest.Linux.Memory;

/// <summary>What a program says that its memory is for. The numbers are those of <c>cohsim.h</c>.</summary>
internal enum MemoryUse
{
    Shared = 3,
    Private = 4,
    Synchronization = 5,
}

/// <summary>The ranges of an address space that are not plain shared data: disjoint, and in order of address.</summary>
internal sealed class MemoryMarks(IHardware hardware)
{
    private const int HostBytesEach = 32;

    private readonly List<Range> _ranges = [];

    public MemoryUse At(ulong address)
    {
        int index = FirstEndingAfter(address);
        return index < _ranges.Count && _ranges[index].Start <= address ? _ranges[index].Use : MemoryUse.Shared;
    }

    public void Mark(ulong start, ulong end, MemoryUse use)
    {
        if (start >= end) return;
        int before = _ranges.Count, first = SplitAt(start);
        _ranges.RemoveRange(first, SplitAt(end) - first);
        if (use != MemoryUse.Shared) _ranges.Insert(first, new(start, end, use));
        hardware.ChargeMemory((_ranges.Count - before) * HostBytesEach);
    }

    /// <returns>The index of the first range at or above the address.</returns>
    private int SplitAt(ulong address)
    {
        int index = FirstEndingAfter(address);
        if (index == _ranges.Count || _ranges[index].Start >= address) return index;
        _ranges.Insert(index + 1, _ranges[index] with { Start = address });
        _ranges[index] = _ranges[index] with { End = address };
        return index + 1;
    }

    private int FirstEndingAfter(ulong address)
    {
        int low = 0, high = _ranges.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_ranges[middle].End <= address) low = middle + 1;
            else high = middle;
        }

        return low;
    }

    private readonly record struct Range(ulong Start, ulong End, MemoryUse Use);
}
