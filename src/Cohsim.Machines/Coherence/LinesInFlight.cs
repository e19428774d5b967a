namespace Cohsim.Machines.Coherence;

/// <summary>The few lines that have messages on their way on a snooping bus, and how many each.</summary>
internal sealed class LinesInFlight
{
    public const int NoBus = -1;

    private Entry[] _entries = new Entry[8];
    private int _count;

    public int Of(long line) => IndexOf(line) is >= 0 and var index ? _entries[index].Messages : 0;

    public void Add(long line, int messages) => EntryOf(line).Messages += messages;

    /// <summary>Opens a transaction on a bus, whose grant is its first message.</summary>
    public void Grant(long line, int bus) => EntryOf(line) = new() { Line = line, Messages = 1, Bus = bus };

    /// <summary>Takes back the grant of a line that has other messages, and says which bus it was for.</summary>
    public int Revoke(long line)
    {
        ref Entry entry = ref EntryOf(line);
        int bus = entry.Bus;
        (entry.Messages, entry.Bus) = (entry.Messages - 1, NoBus);
        return bus;
    }

    /// <summary>Counts off a message, and says whether it was the last, and on which bus that ends a transaction.</summary>
    public bool Remove(long line, out int bus)
    {
        ref Entry entry = ref _entries[IndexOf(line)];
        bus = entry.Bus;
        if (--entry.Messages > 0) return false;
        entry = _entries[--_count];
        return true;
    }

    private int IndexOf(long line)
    {
        int index = _count - 1;
        while (index >= 0 && _entries[index].Line != line) index--;
        return index;
    }

    private ref Entry EntryOf(long line)
    {
        int index = IndexOf(line);
        if (index >= 0) return ref _entries[index];
        if (_count == _entries.Length) Array.Resize(ref _entries, _count * 2);
        _entries[_count] = new() { Line = line, Bus = NoBus };
        return ref _entries[_count++];
    }

    private struct Entry
    {
        public long Line;
        public int Messages, Bus;
    }
}
