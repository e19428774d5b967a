using System.Runtime.InteropServices;

namespace Cohsim.Verification.Litmus;

/// <summary>
/// A line as the cores see it. They see only their own requests and completions, so a view is the set of all states that the
/// line can be in after one sequence of those. Views are numbered from 0, the start.
/// </summary>
/// <remarks>
/// This is the subset construction of Rabin and Scott, with the protocol's other moves as the silent ones: a sequence is
/// possible among views exactly if it is among states.
/// </remarks>
internal sealed class LineViews
{
    // A member is one number, where a state is its bytes, its steps and its place in a table.
    private const int MembersForAState = 8;

    private readonly LineGraph _graph;
    private readonly StateBudget _budget;
    private readonly Numbering<int[]> _views = new(new SameMembers());
    private readonly Dictionary<(int View, Request Request), int> _offers = [];
    private readonly Dictionary<int, (Completion, int)[]> _completions = [];

    // For each state, the last closure that took it in.
    private int[] _marks = [];
    private int _closures;

    public LineViews(LineGraph graph, StateBudget budget)
    {
        (_graph, _budget) = (graph, budget);
        Close([0]);
    }

    public int Offer(int view, Request request)
    {
        if (!_offers.TryGetValue((view, request), out int next))
            _offers[(view, request)] = next = Close(_views[view].Select(state => _graph.Offer(state, request)));
        return next;
    }

    /// <summary>Each request that may be performed next, with each result that it may have, and the view after that.</summary>
    public (Completion Completion, int View)[] Completions(int view)
    {
        if (_completions.TryGetValue(view, out var known)) return known;
        return _completions[view] =
        [
            .. _views[view].SelectMany(_graph.StepsFrom).Where(step => step.Completion is not null)
                .GroupBy(step => step.Completion!.Value, step => step.Target).Select(targets => (targets.Key, Close(targets))),
        ];
    }

    /// <summary>The view of some states and of all that silent moves reach from them.</summary>
    private int Close(IEnumerable<int> seeds)
    {
        List<int> members = [];
        _closures++;
        foreach (int seed in seeds) Include(seed);
        for (int index = 0; index < members.Count; index++)
        {
            foreach (LineStep step in _graph.StepsFrom(members[index]))
            {
                if (step.Completion is null) Include(step.Target);
            }
        }

        members.Sort();
        int known = _views.Count, view = _views.Of([.. members]);
        if (view < known) return view;
        _budget.Spend(1 + (members.Count / MembersForAState));
        members.ForEach(_graph.CheckProgress);
        return view;

        void Include(int state)
        {
            if (state >= _marks.Length) Array.Resize(ref _marks, 2 * _graph.Count);
            if (_marks[state] != _closures) members.Add(state);
            _marks[state] = _closures;
        }
    }

    private sealed class SameMembers : IEqualityComparer<int[]>
    {
        public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(int[] members)
        {
            HashCode hash = default;
            hash.AddBytes(MemoryMarshal.AsBytes(members.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
