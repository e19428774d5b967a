namespace Cohsim.Networks;

/// <summary>Searches a directed graph depth first, on its own stack: a path may hold all of a network's channels.</summary>
internal static class CycleSearch
{
    /// <summary>The vertices of some cycle, in order, or none. Each vertex is asked for its successors once at most.</summary>
    public static List<int> Find(int vertices, Func<int, IEnumerable<int>> successors)
    {
        var (isSeen, isOnPath) = (new bool[vertices], new bool[vertices]);
        List<int> path = [];
        Stack<IEnumerator<int>> untried = new([Enumerable.Range(0, vertices).GetEnumerator()]);
        while (untried.TryPeek(out IEnumerator<int>? edges))
        {
            if (!edges.MoveNext())
            {
                untried.Pop();
                if (path.Count == 0) break;
                isOnPath[path[^1]] = false;
                path.RemoveAt(path.Count - 1);
                continue;
            }

            int to = edges.Current;
            if (isOnPath[to]) return path[path.IndexOf(to)..];
            if (isSeen[to]) continue;
            isSeen[to] = isOnPath[to] = true;
            path.Add(to);
            untried.Push(successors(to).GetEnumerator());
        }

        return [];
    }
}
