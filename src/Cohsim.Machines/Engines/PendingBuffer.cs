namespace Cohsim.Machines.Engines;

/// <summary>An entry for each line with a request in an engine, or a transaction that such a request has opened.</summary>
/// <remarks>It asks which transactions have ended only when it is full.</remarks>
internal sealed class PendingBuffer(int entries, Predicate<long> isOpen)
{
    private readonly long[] _lines = new long[entries];
    private readonly int[] _jobs = new int[entries];
    private int _count;

    public bool HasRoomFor(long line) => _count < entries || IndexOf(line) >= 0 || Sweep();

    /// <summary>Gives a job its line's entry, for which there is room.</summary>
    public void Enter(long line)
    {
        int index = IndexOf(line);
        if (index < 0) (_lines[index = _count++], _jobs[index]) = (line, 0);
        _jobs[index]++;
    }

    public void Leave(long line) => _jobs[IndexOf(line)]--;

    private int IndexOf(long line) => _lines.AsSpan(0, _count).IndexOf(line);

    private bool Sweep()
    {
        for (int index = _count - 1; index >= 0; index--)
        {
            if (_jobs[index] == 0 && !isOpen(_lines[index])) (_lines[index], _jobs[index]) = (_lines[--_count], _jobs[_count]);
        }

        return _count < entries;
    }
}
