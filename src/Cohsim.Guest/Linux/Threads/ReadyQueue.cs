namespace Cohsim.Guest.Linux.Threads;

/// <summary>The threads that wait for a processor, first come first served, in a line for each affinity.</summary>
internal sealed class ReadyQueue(CpuSet anywhere)
{
    private readonly LinkedList<GuestThread> _unbound = [];
    private readonly List<LinkedList<GuestThread>> _bound = [];
    private long _tickets;

    public bool IsEmpty => _unbound.Count == 0 && _bound.Count == 0;

    /// <summary>Whether <see cref="FirstFor"/> is the same for every processor.</summary>
    public bool IsOneLine => _bound.Count == 0;

    public void Add(GuestThread thread)
    {
        thread.Ticket = _tickets++;
        LineFor(thread.Affinity).AddLast(thread.QueueNode);
    }

    public void Remove(GuestThread thread)
    {
        LinkedList<GuestThread> line = thread.QueueNode.List!;
        line.Remove(thread.QueueNode);
        if (line.Count == 0) _bound.Remove(line);
    }

    /// <summary>Of the threads that may use a processor, the one that has waited longest.</summary>
    public GuestThread? FirstFor(int processor)
    {
        GuestThread? first = _unbound.First?.Value;
        foreach (LinkedList<GuestThread> line in _bound)
        {
            GuestThread head = line.First!.Value;
            if (head.Affinity[processor] && (first is null || head.Ticket < first.Ticket)) first = head;
        }

        return first;
    }

    private LinkedList<GuestThread> LineFor(CpuSet affinity)
    {
        if (affinity == anywhere) return _unbound;
        foreach (LinkedList<GuestThread> line in _bound)
        {
            if (line.First!.Value.Affinity.Bytes.SequenceEqual(affinity.Bytes)) return line;
        }

        _bound.Add([]);
        return _bound[^1];
    }
}
