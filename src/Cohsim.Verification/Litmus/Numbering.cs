namespace Cohsim.Verification.Litmus;

/// <summary>Numbers values from 0, in the order in which they are first seen.</summary>
internal sealed class Numbering<T>(IEqualityComparer<T>? comparer = null)
    where T : notnull
{
    private readonly Dictionary<T, int> _numbers = new(comparer);
    private readonly List<T> _values = [];

    public int Count => _values.Count;

    public T this[int number] => _values[number];

    public int Of(T value)
    {
        if (_numbers.TryAdd(value, Count)) _values.Add(value);
        return _numbers[value];
    }
}
