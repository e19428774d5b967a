using System.Numerics;
using System.Runtime.InteropServices;

namespace Cohsim.Guest.Linux.Threads;

/// <summary>A set of processors, laid out as the guest's <c>cpu_set_t</c>.</summary>
internal sealed class CpuSet(int processors)
{
    private readonly ulong[] _words = new ulong[(processors + 63) / 64];

    public Span<byte> Bytes => MemoryMarshal.AsBytes(_words.AsSpan());

    public bool this[int processor]
    {
        get => (_words[processor / 64] >> processor & 1) != 0;
        set => _words[processor / 64] = (_words[processor / 64] & ~(1UL << processor)) | ((value ? 1UL : 0) << processor);
    }

    public static CpuSet All(int processors)
    {
        CpuSet set = new(processors);
        for (int i = 0; i < processors; i++) set[i] = true;
        return set;
    }

    /// <summary>The lowest processor that is in this set and in both others.</summary>
    public int? FirstAlsoIn(CpuSet second, CpuSet third)
    {
        for (int i = 0; i < _words.Length; i++)
        {
            ulong common = _words[i] & second._words[i] & third._words[i];
            if (common != 0) return (i * 64) + BitOperations.TrailingZeroCount(common);
        }

        return null;
    }
}
