namespace Cohsim.Verification.Search;

/// <summary>Finds obligations, such as open requests, that can never be met along a graph's labelled edges.</summary>
internal static class Liveness
{
    /// <param name="graph">Of an exhausted search.</param>
    /// <param name="open">For each state, a bit for each obligation. Only those that stay open forever are left.</param>
    /// <param name="pullBack">
    /// Takes an edge's label and bits of its target, and gives the bits that those same obligations have at its source.
    /// They differ where symmetry has renamed the target's parts.
    /// </param>
    /// <param name="cancellation">Ends the work, with an exception.</param>
    public static void KeepHopeless(StateGraph graph, uint[] open, Func<int, uint, uint> pullBack, CancellationToken cancellation)
    {
        for (bool changed = true; changed;)
        {
            cancellation.ThrowIfCancellationRequested();
            changed = false;
            for (int state = graph.Count - 1; state >= 0; state--)
            {
                uint left = open[state];
                if (left == 0) continue;
                for ((long at, long end) = graph.EdgesOf(state); at < end && left != 0; at++)
                {
                    Edge edge = graph.EdgeAt(at);
                    left &= pullBack(edge.Label, open[edge.Target]);
                }

                changed |= left != open[state];
                open[state] = left;
            }
        }
    }
}
