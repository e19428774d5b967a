using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Machines.Probes;

namespace Cohsim.Machines.Traces;

/// <summary>Watches each access of a serial replay, and makes a row of what it did to its line and to others.</summary>
internal sealed class Explanation(MemorySystem system, Action<string> write) : IMemoryWatcher
{
    // A protocol that never comes to rest must not fill the host's memory.
    private const int MostMessages = 4 * MachineSettings.MostCores;

    // The table's unused first row holds the state of a line that is not there.
    private readonly StepTable _table = new(write, system.Caches[0].StateOf(LineTable.None), hasHome: system.Outer.Bus is null);
    private readonly List<Sent> _messages = [];
    private readonly List<(long Line, string State)> _evictions = [];
    private TraceRecord _record;
    private long _steps;
    private int _core;
    private bool _isOpen;
    private ulong _address;

    /// <summary>The next part of a record is about to go to the cache.</summary>
    public void Begin(in TraceRecord record, int core)
    {
        if (!_isOpen) (_record, _core, _address, _steps) = (record, core, record.Address, _steps + 1);
        _messages.Clear();
        _evictions.Clear();
    }

    /// <summary>That part, and all that it caused, has ended.</summary>
    public void End(Access access)
    {
        List<string> events = [.. Describe(access.Line)];
        List<List<string>> story = [events];
        foreach (long other in _evictions.Select(one => one.Line).Concat(_messages.Select(one => one.Line)).Distinct())
        {
            if (other == access.Line) continue;
            string address = $"0x{other << system.Machine.LineShift:x}", state = _evictions.Find(one => one.Line == other).State;
            List<string> messages = Describe(other);
            string what = state is null ? $"line {address}" : $"P{_core} evicts {address} ({state})";
            story.Add(messages is [var first, .. var rest] ? [$"{what}: {first}", .. rest] : [what]);
        }

        string outcome = access.Miss switch { Miss.None => "hit", Miss.Upgrade => "upgrade", _ => "miss" };
        string operation = _record.IsData ? $"{_record.Kind}".ToLowerInvariant() : "fetch";
        _table.Add(new(
            _isOpen ? "+" : $"{_steps}", _core, operation, $"0x{_address:x}", outcome, States(access.Line), Home(access.Line),
            story));

        _address = (ulong)(access.Line + 1) << system.Machine.LineShift;
        _isOpen = _address - _record.Address < (ulong)_record.Size;
    }

    public void Flush() => _table.Flush();

    void IMemoryWatcher.Delivered(in Envelope envelope)
    {
        // Of memory's own messages the requests say all, and on a bus the home is memory's door.
        byte kind = envelope.Body.Kind;
        if (kind < (byte)OwnKind.MemoryRead || (kind < (byte)OwnKind.MemoryData && HomeName != "memory"))
            Note(in envelope, NameOf(envelope.To));
    }

    void IMemoryWatcher.Broadcast(in Envelope request) => Note(in request, to: null);

    void IMemoryWatcher.Evicting(CacheController cache, int row) => _evictions.Add((cache.Lines.LineOf(row), cache.StateOf(row)));

    private string HomeName => system.Outer.Bus is null ? "home" : system.Hierarchy.SharedL2 is null ? "memory" : "L2";

    private string NameOf(Component component) =>
        component.Part == Part.Cache ? $"P{component.Tile}" : component.Part == Part.Home ? HomeName : "memory";

    private void Note(in Envelope envelope, string? to)
    {
        if (_messages.Count < MostMessages)
            _messages.Add(new(envelope.Line, system.Fabric.NameOf(envelope.Body.Kind), NameOf(envelope.From), to));
    }

    // Copies of one message are told as one, where the first arrived.
    private List<string> Describe(long line) =>
    [
        .. _messages.Where(message => message.Line == line).GroupBy(message => (message.Kind, message.From)).Select(copies =>
            copies.First().To is null
                ? string.Join(", ", copies.Select(copy => copy.From == $"P{_core}" ? copy.Kind : $"{copy.Kind} by {copy.From}"))
                : $"{copies.Key.Kind} {copies.Key.From}->{string.Join('+', copies.Select(copy => copy.To).Order(ByNode))}"),
    ];

    private static Comparer<string?> ByNode { get; } = Comparer<string?>.Create(
        (one, other) => one!.Length != other!.Length ? one.Length - other.Length : string.CompareOrdinal(one, other));

    private List<(int Core, string State)> States(long line) =>
    [
        .. system.Caches.Select(cache => (cache, row: cache.Lines.Find(line))).Where(copy => copy.row != LineTable.None)
            .Select(copy => (copy.cache.Self.Tile, copy.cache.StateOf(copy.row))),
    ];

    private string Home(long line)
    {
        HomeController home = system.HomeOf(line);
        int row = home.Lines.Find(line);
        int[] sharers = row == LineTable.None ? [] : [.. home.SharersOf(row).CopyTo(new int[system.Machine.Cores])];
        string state = home.StateOf(row).Replace("cache ", "P");
        return sharers.Length == 0 ? state : $"{state} {{{string.Join(',', sharers.Select(core => $"P{core}"))}}}";
    }

    /// <summary>A message; a broadcast has no receiver.</summary>
    private sealed record Sent(long Line, string Kind, string From, string? To);
}
