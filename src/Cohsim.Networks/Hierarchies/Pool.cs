namespace Cohsim.Networks.Hierarchies;

/// <summary>Structs in one array, known by numbers that are reused.</summary>
internal sealed class Pool<T>
    where T : struct
{
    private T[] _items = new T[64];
    private int[] _spare = new int[64];
    private int _used, _spares;

    public int Count => _used - _spares;

    /// <summary>Valid until the next <see cref="Add"/>.</summary>
    public ref T this[int number] => ref _items[number];

    public int Add(in T item)
    {
        int number = _spares > 0 ? _spare[--_spares] : _used++;
        if (number == _items.Length)
        {
            Array.Resize(ref _items, 2 * number);
            Array.Resize(ref _spare, 2 * number);
        }

        _items[number] = item;
        return number;
    }

    public void Free(int number) => _spare[_spares++] = number;
}
