using Cohsim.Verification.Model;
using Cohsim.Verification.Search;

namespace Cohsim.Verification.Checking;

/// <summary>
/// Turns a path of the search into a counterexample. It runs the machine from the start, taking each time a step whose
/// standard form is the path's next state; so caches and values keep their names, and the run is known to be real.
/// </summary>
internal sealed class Replay
{
    private const int LongestSample = 60;

    private readonly Stepper _stepper;
    private readonly Func<AbstractMemory, bool>? _goal;
    private readonly TraceRecorder _trace;
    private byte[] _state;

    public Replay(BoundProtocol protocol, CheckRequest request, bool symmetric)
    {
        _stepper = new(protocol, request);
        _goal = request.Goal;
        _trace = new(_stepper);
        _state = Start;
        Symmetry = new(Memory, request, symmetric);
    }

    public AbstractMemory Memory => _stepper.Memory;

    public Symmetry Symmetry { get; }

    public byte[] Start => _stepper.Start;

    public Counterexample ToFailure(StateGraph graph, SearchFailure failure)
    {
        Follow(graph, failure.State);
        if (failure.Action is not null) Take(() => Memory.Fault is not null);
        if (!_stepper.IsSound()) return _trace.Finish(Memory.Fault!);
        if (_goal?.Invoke(Memory) == true) return _trace.Finish(new(ViolationKind.Goal, "the goal is reached"));
        string waiting = Obligations.Describe(Memory, Obligations.OpenIn(Memory));
        return _trace.Finish(new(ViolationKind.Deadlock, $"{waiting} is unfinished, and nothing that is under way can move"));
    }

    /// <summary>The way to a state where something can no longer finish, and then a sample of what happens instead.</summary>
    public Counterexample ToHopelessState(StateGraph graph, int state, uint hopeless)
    {
        Follow(graph, state);
        Symmetry.Reduce(out int renaming);
        Memory.Load(_state);
        string waiting = Obligations.Describe(Memory, Symmetry.PullBack(renaming, hopeless));
        Violation violation = new(ViolationKind.NoProgress, $"after step {_trace.Steps}, {waiting} can never finish");
        Dictionary<string, int> seen = [];
        while (seen.Count < LongestSample && seen.TryAdd(Convert.ToBase64String(_state), _trace.Steps))
            Take(() => !_stepper.Move.IsVoluntary);
        bool loops = seen.TryGetValue(Convert.ToBase64String(_state), out int before);
        return _trace.Finish(violation) with { LoopsFrom = loops ? before + 1 : null };
    }

    public Counterexample RoundCycle(StateGraph graph, List<Edge> cycle, uint starving)
    {
        Follow(graph, cycle[^1].Target);
        int from = _trace.Steps + 1;
        foreach (Edge edge in cycle)
            Take(() => FairnessModel.LabelOf(_stepper) == edge.Label && Reaches(graph.Read(edge.Target)));
        string text = $"{Obligations.Describe(Memory, starving)} never finishes while steps {from} to {_trace.Steps} repeat, "
            + "although they deliver every message that can be delivered";
        return _trace.Finish(new(ViolationKind.Starvation, text)) with { LoopsFrom = from };
    }

    private void Follow(StateGraph graph, int end)
    {
        Memory.Load(_state);
        foreach ((_, int state) in graph.PathTo(end))
        {
            byte[] wanted = graph.Read(state);
            Take(() => Reaches(wanted));
        }
    }

    private bool Reaches(byte[] state) => Memory.Fault is null && Symmetry.Reduce(out _).SequenceEqual(state);

    private void Take(Func<bool> suits)
    {
        _stepper.From(_state);
        do
        {
            if (!_stepper.Next()) throw new DivergenceException();
        }
        while (!suits());

        _trace.RecordStep();
        _state = _stepper.Saved();
    }

    /// <summary>The rules are not symmetric, or not a function of their state and event.</summary>
    internal sealed class DivergenceException : Exception;
}
