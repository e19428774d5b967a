namespace Cohsim.Verification.Search;

/// <summary>Looks for any cycle among some of a graph's labelled edges, depth first.</summary>
internal static class Cycles
{
    private enum Mark : byte
    {
        Unvisited,
        OnPath,
        Finished,
    }

    /// <param name="graph">Of an exhausted search.</param>
    /// <param name="inside">Whether the cycle may pass a state.</param>
    /// <param name="allows">Whether it may take an edge with a label.</param>
    /// <param name="cancellation">Ends the work, with an exception.</param>
    /// <returns>Its edges, of which the last leads back to where the first began; or null.</returns>
    public static List<Edge>? Find(
        StateGraph graph, Func<int, bool> inside, Func<int, bool> allows, CancellationToken cancellation)
    {
        var marks = new Mark[graph.Count];

        // Each state, and the edge after the one by which the path leaves it.
        List<(int State, long Next)> path = [];
        for (int root = 0; root < marks.Length; root++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (Visit(root); path.Count > 0;)
            {
                (int state, long next) = path[^1];
                if (next == graph.EdgesOf(state).End)
                {
                    marks[state] = Mark.Finished;
                    path.RemoveAt(path.Count - 1);
                    continue;
                }

                path[^1] = (state, next + 1);
                (int target, int label) = graph.EdgeAt(next);
                if (!allows(label)) continue;
                if (marks[target] == Mark.OnPath)
                    return [.. path.SkipWhile(step => step.State != target).Select(step => graph.EdgeAt(step.Next - 1))];
                Visit(target);
            }
        }

        return null;

        void Visit(int state)
        {
            if (marks[state] != Mark.Unvisited || !inside(state)) return;
            marks[state] = Mark.OnPath;
            path.Add((state, graph.EdgesOf(state).First));
        }
    }
}
