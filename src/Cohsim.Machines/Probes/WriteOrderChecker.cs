using System.Runtime.InteropServices;
using Cohsim.Machines.Coherence;
using Cohsim.Machines.Memory;

namespace Cohsim.Machines.Probes;

/// <summary>
/// Holds a protocol without atomic stores to what the model checker does. Every write is made on the latest contents of its
/// line, so the line has one order of writes. No core goes back in that order, and a miss starts from the latest. A copy lags
/// only while some message about the line is under way.
/// </summary>
/// <param name="system">The machine.</param>
/// <param name="truth">The latest contents of every line.</param>
internal sealed class WriteOrderChecker(MemorySystem system, FrameStore truth)
{
    // For each line, the cores that have it or wait to read it.
    private readonly Dictionary<long, List<View>> _views = [];
    private readonly Stack<View> _spares = new();

    public void LoadIssued(int core, long line)
    {
        View view = ViewOf(core, line);
        if (!system.Caches[core].Holds(line)) view.Older.Clear();
        view.IsLoading = true;
    }

    /// <summary>An access is about to be performed on the core's copy.</summary>
    public void Check(int core, long line, bool writes)
    {
        View view = ViewOf(core, line);
        if (!writes) view.IsLoading = false;
        if (!truth.Holds(AddressOf(line)) || CatchUp(view, line)) return;
        if (writes) throw system.ProtocolError($"stale store: core {core} writes to a copy that lacks an earlier store", line);
        if (!system.Fabric.Pool.HasAnyAbout(line))
            throw system.ProtocolError($"stale load: core {core}'s copy lacks a store, and no message is on its way", line);
    }

    /// <summary>The latest contents of a line are about to become old.</summary>
    public void BeforeWrite(int writer, long line)
    {
        if (!truth.Holds(AddressOf(line))) return;
        List<View> views = _views[line];
        for (int index = views.Count - 1; index >= 0; index--)
        {
            View view = views[index];
            if (view.Core == writer)
            {
                view.Older.Clear();
                continue;
            }

            // A copy that could be read counts as read, which keeps the lists short.
            bool holds = system.Caches[view.Core].Holds(line);
            if (holds) CatchUp(view, line);
            if (holds || view.IsLoading)
            {
                view.Older.AddRange(Latest(line));
                continue;
            }

            view.Older.Clear();
            _spares.Push(view);
            views.RemoveAt(index);
        }
    }

    /// <summary>Drops all that is older than the core's copy.</summary>
    /// <returns>Whether the copy has the latest contents.</returns>
    private bool CatchUp(View view, long line)
    {
        CacheController cache = system.Caches[view.Core];
        ReadOnlySpan<byte> copy = cache.Lines.Data(cache.Lines.Find(line)), older = CollectionsMarshal.AsSpan(view.Older);
        int passed = 0;
        while (passed < older.Length && !older[passed..].StartsWith(copy)) passed += copy.Length;
        view.Older.RemoveRange(0, passed);
        bool latest = copy.SequenceEqual(Latest(line));
        if (!latest && view.Older.Count == 0)
            throw system.ProtocolError($"stale copy: core {view.Core} has gone back in the order of the line's stores", line);
        return latest;
    }

    private View ViewOf(int core, long line)
    {
        List<View> views = CollectionsMarshal.GetValueRefOrAddDefault(_views, line, out _) ??= [];
        foreach (View known in views)
        {
            if (known.Core == core) return known;
        }

        View view = _spares.TryPop(out View? spare) ? spare : new();
        view.Core = core;
        views.Add(view);
        return view;
    }

    private ulong AddressOf(long line) => (ulong)line << system.Machine.LineShift;

    private ReadOnlySpan<byte> Latest(long line) => truth.Read(AddressOf(line), system.Machine.LineBytes);

    private sealed class View
    {
        public int Core { get; set; }

        public bool IsLoading { get; set; }

        /// <summary>The earlier contents that the core may still see, oldest first and end to end.</summary>
        public List<byte> Older { get; } = [];
    }
}
