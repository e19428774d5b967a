namespace Cohsim.Verification.Search;

/// <summary>
/// Looks for a strongly fair cycle: one that takes every action which is possible anywhere on it. An edge's label names its
/// action. This is the usual refinement of strongly connected components for Streett conditions.
/// </summary>
/// <param name="graph">Of an exhausted search that labelled every edge, and used no symmetry.</param>
/// <param name="cancellation">Ends the work, with an exception.</param>
internal sealed class FairCycles(StateGraph graph, CancellationToken cancellation)
{
    /// <summary>The label of an action that may be put off forever.</summary>
    public const int Optional = 0;

    /// <summary>The most working memory that a search takes.</summary>
    public const int BytesPerState = 48;

    // A state outside the region at hand looks like one whose component is finished.
    private const int Unvisited = 0, Finished = int.MaxValue;

    private readonly int[] _order = new int[graph.Count];
    private readonly int[] _componentOf = new int[graph.Count];
    private readonly List<int> _stack = [];
    private readonly Stack<(int State, int Low, long Next)> _path = new();
    private int _components;

    /// <summary>A fair cycle within some states, through the earliest state that has one; or null.</summary>
    /// <returns>Its edges. The last leads back to where the first began.</returns>
    public List<Edge>? Find(IEnumerable<int> states)
    {
        Array.Fill(_order, Finished);
        int entry = int.MaxValue;
        Stack<int[]> regions = new([[.. states]]);
        while (regions.TryPop(out int[]? region))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (int[] component in CyclicComponents(region))
            {
                HashSet<int> neglected = Neglected(component);
                if (neglected.Count == 0) entry = Math.Min(entry, component.Min());
                else regions.Push(Array.FindAll(component, state => !Offers(state, neglected)));
            }
        }

        return entry == int.MaxValue ? null : CycleThrough(entry);
    }

    private IEnumerable<Edge> Edges(int state)
    {
        for ((long at, long end) = graph.EdgesOf(state); at < end; at++) yield return graph.EdgeAt(at);
    }

    private bool Offers(int state, HashSet<int> actions)
    {
        for ((long at, long end) = graph.EdgesOf(state); at < end; at++)
        {
            if (actions.Contains(graph.EdgeAt(at).Label)) return true;
        }

        return false;
    }

    /// <summary>Tarjan's algorithm, without recursion.</summary>
    private IEnumerable<int[]> CyclicComponents(int[] region)
    {
        foreach (int state in region) _order[state] = Unvisited;
        int visits = 0;
        foreach (int root in region)
        {
            if (_order[root] == Unvisited) Enter(root, ++visits);
            while (_path.TryPop(out (int State, int Low, long Next) top))
            {
                (int state, int low, long next) = top;
                long end = graph.EdgesOf(state).End;
                for (; next < end && _order[graph.EdgeAt(next).Target] is not Unvisited and int seen; next++)
                    low = Math.Min(low, seen);
                if (next < end)
                {
                    // This edge is read again on the way back, when its target holds its lowest link.
                    _path.Push((state, low, next));
                    Enter(graph.EdgeAt(next).Target, ++visits);
                }
                else if (low < _order[state]) _order[state] = low;
                else if (PopComponent(state) is { } component) yield return component;
            }
        }
    }

    private void Enter(int state, int visit)
    {
        _order[state] = visit;
        _stack.Add(state);
        _path.Push((state, visit, graph.EdgesOf(state).First));
    }

    private int[]? PopComponent(int root)
    {
        int first = _stack.LastIndexOf(root), count = _stack.Count - first;
        _components++;
        for (int at = first; at < _stack.Count; at++) (_order[_stack[at]], _componentOf[_stack[at]]) = (Finished, _components);
        bool cyclic = count > 1;
        for ((long at, long end) = graph.EdgesOf(root); at < end && !cyclic; at++) cyclic = graph.EdgeAt(at).Target == root;
        int[]? component = cyclic ? [.. _stack.GetRange(first, count)] : null;
        _stack.RemoveRange(first, count);
        return component;
    }

    /// <summary>Actions that are possible in a component, but always lead out of it.</summary>
    private HashSet<int> Neglected(int[] component)
    {
        HashSet<int> leaving = [], staying = [Optional];
        foreach (int state in component)
        {
            for ((long at, long end) = graph.EdgesOf(state); at < end; at++)
            {
                Edge edge = graph.EdgeAt(at);
                (_componentOf[edge.Target] == _componentOf[state] ? staying : leaving).Add(edge.Label);
            }
        }

        leaving.ExceptWith(staying);
        return leaving;
    }

    private List<Edge> CycleThrough(int entry)
    {
        List<Edge> cycle = [];
        HashSet<int> taken = [Optional], owed = [.. Edges(entry).Select(edge => edge.Label)];
        owed.ExceptWith(taken);
        for (int at = entry; cycle.Count == 0 || at != entry || owed.Count > 0; at = cycle[^1].Target)
        {
            foreach (Edge step in PathWithin(at, edge => owed.Count > 0 ? owed.Contains(edge.Label) : edge.Target == entry))
            {
                cycle.Add(step);
                taken.Add(step.Label);
                owed.UnionWith(Edges(step.Target).Select(edge => edge.Label));
            }

            owed.ExceptWith(taken);
        }

        return cycle;
    }

    /// <summary>A shortest path that stays in its component and ends with a wanted edge.</summary>
    private Stack<Edge> PathWithin(int from, Func<Edge, bool> wanted)
    {
        Dictionary<int, (int Source, Edge Edge)> origins = new() { [from] = default };
        for (Queue<int> queue = new([from]); ;)
        {
            int state = queue.Dequeue();
            foreach (Edge edge in Edges(state).Where(edge => _componentOf[edge.Target] == _componentOf[from]))
            {
                if (wanted(edge))
                {
                    Stack<Edge> path = new([edge]);
                    for (; state != from; state = origins[state].Source) path.Push(origins[state].Edge);
                    return path;
                }

                if (origins.TryAdd(edge.Target, (state, edge))) queue.Enqueue(edge.Target);
            }
        }
    }
}
