using System.Runtime.InteropServices;

namespace Cohsim.Verification.Search;

/// <summary>Collects what a model says about a run of consecutive states, until the search numbers the new ones.</summary>
internal sealed class Successors(StateSet known)
{
    private const int Unlabelled = -1;

    private readonly List<Step> _steps = [];
    private byte[] _bytes = new byte[1024];
    private int _used;

    /// <summary>The number of the state being expanded.</summary>
    public int Source { get; private set; }

    /// <summary>The first failure of a state, or else the first of an action.</summary>
    public SearchFailure? Failure { get; private set; }

    private Span<Step> Steps => CollectionsMarshal.AsSpan(_steps);

    public void Add(int action, ReadOnlySpan<byte> state) => Add(action, state, Unlabelled);

    /// <summary>Adds a successor and keeps the edge to it in the graph, with a label that is not negative.</summary>
    public void Add(int action, ReadOnlySpan<byte> state, int label)
    {
        int needed = _used + Packing.MostPacked(state.Length);
        if (needed > _bytes.Length) Array.Resize(ref _bytes, 2 * needed);
        Span<byte> packed = _bytes.AsSpan(_used);
        packed = packed[..Packing.Pack(state, packed)];
        uint hash = Packing.Hash(packed);
        known.Expect(hash);
        _used += packed.Length;
        _steps.Add(new(Source, action, label, StateSet.None, hash, packed.Length));
    }

    /// <summary>Ends the search, because this action goes wrong.</summary>
    public void FailAction(int action) => Failure ??= new(Source, action);

    /// <summary>Ends the search, because the state being expanded is wrong.</summary>
    public void FailState()
    {
        if (Failure is not { Action: null }) Failure = new(Source, null);
    }

    public void Collect(ISearchModel model, int first, int end, Span<byte> buffer)
    {
        _steps.Clear();
        (_used, Failure) = (0, null);
        for (Source = first; Source < end; Source++) model.Expand(Packing.Unpack(known[Source], buffer), this);
        FindKnownTargets();
    }

    public void MergeInto(StateGraph graph)
    {
        int from = 0;
        foreach (ref Step step in Steps)
        {
            if (step.Target == StateSet.None) known.Expect(step.Hash);
        }

        foreach (ref Step step in Steps)
        {
            int target = step.Target;
            if (target == StateSet.None)
                target = graph.Add(_bytes.AsSpan(from, step.Length), step.Hash, step.Source, step.Action);
            from += step.Length;
            if (step.Label != Unlabelled) graph.AddEdge(step.Source, new(target, step.Label));
        }

        graph.Transitions += _steps.Count;
    }

    // A look-up misses the host's cache three times in a row. Each pass starts one of those misses for all the steps.
    private void FindKnownTargets()
    {
        foreach (ref Step step in Steps) step.Target = known.Guess(step.Hash);
        foreach (ref Step step in Steps)
        {
            if (step.Target != StateSet.None) known.ExpectBytes(step.Target);
        }

        int from = 0;
        foreach (ref Step step in Steps)
        {
            if (step.Target != StateSet.None) step.Target = known.Find(_bytes.AsSpan(from, step.Length), step.Hash);
            from += step.Length;
        }
    }

    private record struct Step(int Source, int Action, int Label, int Target, uint Hash, int Length);
}
