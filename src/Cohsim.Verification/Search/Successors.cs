using System.Runtime.InteropServices;

namespace Cohsim.Verification.Search;

/// <summary>Collects what a model says about a run of consecutive states, until the search numbers the new ones.</summary>
internal sealed class Successors(StateSet known)
{
    private const int Unlabelled = -1;

    private readonly List<Step> _steps = [];
    private byte[] _bytes = new byte[1024];
    private int _used;
    private int _transitions;

    /// <summary>The number of the state being expanded.</summary>
    public int Source { get; private set; }

    /// <summary>The first failure of a state, or else the first of an action.</summary>
    public SearchFailure? Failure { get; private set; }

    public void Add(int action, ReadOnlySpan<byte> state) => Add(action, state, Unlabelled);

    /// <summary>Adds a successor and keeps the edge to it in the graph, with a label that is not negative.</summary>
    public void Add(int action, ReadOnlySpan<byte> state, int label)
    {
        _transitions++;
        int needed = _used + Packing.MostPacked(state.Length);
        if (needed > _bytes.Length) Array.Resize(ref _bytes, 2 * needed);
        Span<byte> packed = _bytes.AsSpan(_used);
        packed = packed[..Packing.Pack(state, packed)];
        uint hash = Packing.Hash(packed);
        int target = known.Find(packed, hash);
        if (target == StateSet.None) _used += packed.Length;
        else if (label == Unlabelled) return;
        _steps.Add(new(Source, action, label, target, hash, packed.Length));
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
        (_used, _transitions, Failure) = (0, 0, null);
        for (Source = first; Source < end; Source++) model.Expand(Packing.Unpack(known[Source], buffer), this);
    }

    public void MergeInto(StateGraph graph)
    {
        int from = 0;
        foreach (ref Step step in CollectionsMarshal.AsSpan(_steps))
        {
            int target = step.Target;
            if (target == StateSet.None)
            {
                target = graph.Add(_bytes.AsSpan(from, step.Length), step.Hash, step.Source, step.Action);
                from += step.Length;
            }

            if (step.Label != Unlabelled) graph.AddEdge(step.Source, new(target, step.Label));
        }

        graph.Transitions += _transitions;
    }

    private readonly record struct Step(int Source, int Action, int Label, int Target, uint Hash, int Length);
}
