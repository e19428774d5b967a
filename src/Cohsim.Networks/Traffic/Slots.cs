namespace Cohsim.Networks.Traffic;

/// <summary>Values known by small numbers, which are reused.</summary>
internal sealed class Slots<T>
    where T : struct
{
    private readonly Stack<int> _spare = new();
    private T[] _values = new T[64];
    private int _used;

    public int Count => _used - _spare.Count;

    /// <summary>Valid until the next <see cref="Add"/>.</summary>
    public ref T this[int slot] => ref _values[slot];

    public int Add(in T value)
    {
        if (!_spare.TryPop(out int slot) && (slot = _used++) == _values.Length) Array.Resize(ref _values, 2 * slot);
        _values[slot] = value;
        return slot;
    }

    public T Take(int slot)
    {
        _spare.Push(slot);
        return _values[slot];
    }
}
