using Cohsim.Engine;

namespace Cohsim.Networks.BookSim;

/// <summary>Numbers that are drawn in proportion to their weights: sizes of packets, or hot nodes.</summary>
internal sealed class Mix
{
    private readonly int[] _values, _weights;
    private readonly int _total;

    /// <param name="values">At least one.</param>
    /// <param name="weights">The last stands for those that are missing.</param>
    public Mix(int[] values, int[] weights)
    {
        _values = values;
        _weights = [.. values.Select((_, index) => weights[Math.Min(index, weights.Length - 1)])];
        _total = _weights.Sum();
    }

    public int Most => _values.Max();

    public double Mean => _values.Zip(_weights, (value, weight) => (double)value * weight).Sum() / _total;

    public int Draw(SeededRandom random)
    {
        if (_values is [int only]) return only;
        int index = 0;
        for (int rest = random.Below(_total); rest >= _weights[index]; index++) rest -= _weights[index];
        return _values[index];
    }
}
