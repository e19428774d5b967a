using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Routers;

/// <summary>Numbers that fall due in the next few cycles: flits and credits on their wires.</summary>
/// <param name="horizon">The furthest ahead that one is added.</param>
internal readonly struct Wheel(int horizon)
{
    private readonly Slot[] _slots =
        [.. Enumerable.Repeat(new Slot { Items = [] }, (int)BitOperations.RoundUpToPowerOf2((uint)horizon + 1))];

    public int Length => _slots.Length;

    public IEnumerable<int> Pending => _slots.SelectMany(slot => slot.Items.Take(slot.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long cycle, int item)
    {
        ref Slot slot = ref At(cycle);
        int[] items = slot.Items;
        int count = slot.Count++;
        if ((uint)count < (uint)items.Length) items[count] = item;
        else Grow(ref slot, item);
    }

    public bool Has(long cycle) => At(cycle).Count > 0;

    /// <summary>Empties a cycle. The result is valid until something is added to the same slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Take(long cycle)
    {
        ref Slot slot = ref At(cycle);
        ReadOnlySpan<int> items = new(slot.Items, 0, slot.Count);
        slot.Count = 0;
        return items;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Grow(ref Slot slot, int item)
    {
        Array.Resize(ref slot.Items, 4 * slot.Count);
        slot.Items[slot.Count - 1] = item;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Slot At(long cycle) => ref _slots[(int)cycle & (_slots.Length - 1)];

    private struct Slot
    {
        public int[] Items;
        public int Count;
    }
}
