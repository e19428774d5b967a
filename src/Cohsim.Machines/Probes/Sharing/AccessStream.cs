using System.Runtime.InteropServices;

namespace Cohsim.Machines.Probes;

/// <summary>A series of accesses to lines, which says how far back each line's last access lies.</summary>
/// <param name="distinct">Whether to count the distinct lines in between, and not the accesses.</param>
internal sealed class AccessStream(bool distinct)
{
    private readonly Dictionary<long, long> _lastAt = [];

    // A Fenwick tree with a one at the position of each line's last access. Positions start at 1.
    private int[] _marks = new int[16];
    private long _position;

    /// <returns>Null for a line's first access.</returns>
    public long? Add(long line)
    {
        if (distinct && _position + 1 == _marks.Length) Renumber();
        ref long last = ref CollectionsMarshal.GetValueRefOrAddDefault(_lastAt, line, out bool known);
        long? distance = !known ? null : distinct ? _lastAt.Count - MarksUpTo((int)last) : _position - last;
        if (distinct && known) Mark((int)last, -1);
        last = ++_position;
        if (distinct) Mark((int)last, 1);
        return distance;
    }

    private void Mark(int position, int change)
    {
        for (; position < _marks.Length; position += position & -position) _marks[position] += change;
    }

    private int MarksUpTo(int position)
    {
        int sum = 0;
        for (; position > 0; position &= position - 1) sum += _marks[position];
        return sum;
    }

    // Closes the gaps, so that memory follows the lines and not the accesses.
    private void Renumber()
    {
        foreach ((long line, long last) in _lastAt) CollectionsMarshal.GetValueRefOrNullRef(_lastAt, line) = MarksUpTo((int)last);
        _marks = new int[Math.Max(_marks.Length, 4 * _lastAt.Count)];
        for (_position = 0; _position < _lastAt.Count;) Mark((int)++_position, 1);
    }
}
