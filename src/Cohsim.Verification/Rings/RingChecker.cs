using System.Diagnostics;
using Cohsim.Engine;
using Cohsim.Networks.Aap;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Search;

namespace Cohsim.Verification.Rings;

/// <summary>Checks the AAP's rings in three passes over one graph: order and deadlock, delivery, and starvation.</summary>
internal sealed class RingChecker
{
    // A set of flows, an obligation, and a place on the path of the search for a cycle.
    private const int SpareBytesPerState = 32;

    private readonly AapShape _shape;
    private readonly RingRequest _request;
    private RingResult _result;

    private RingChecker(AapShape shape, RingRequest request) =>
        (_shape, _request, _result) = (shape, request, new(shape, request));

    /// <exception cref="InputException">The settings and the ports do not go together.</exception>
    public static RingResult Run(Settings settings, RingRequest request)
    {
        long start = Stopwatch.GetTimestamp();
        RingChecker checker = new(request.ShapeIn(settings), request);
        try
        {
            checker.Search();
        }
        catch (OperationCanceledException)
        {
            checker.Incomplete("interrupted");
        }
        catch (OutOfMemoryException)
        {
            checker.Incomplete("the host is out of memory; check fewer ports, or fewer kinds of command");
        }

        return checker._result with { Seconds = Stopwatch.GetElapsedTime(start).TotalSeconds };
    }

    private RingMachine NewMachine() => new(_shape, _request);

    private void Search()
    {
        StateGraph graph = StateSearch.Run(
            NewMachine().Save(),
            () => new RingModel(NewMachine(), _request.Starvation),
            _request.Search with { SpareBytesPerState = SpareBytesPerState });
        _result = _result with { States = graph.Count, Transitions = graph.Transitions, Depth = graph.Depth };
        switch (graph.Outcome)
        {
            case SearchOutcome.Exhausted:
                CheckLiveness(graph);
                break;
            case SearchOutcome.Failed:
                Found(new RingReplay(NewMachine(), graph).ToFailure(graph.Failure!.Value));
                break;
            case SearchOutcome.Cancelled:
                Incomplete("interrupted");
                break;
            default:
                Incomplete(graph.Outcome == SearchOutcome.MemoryLimit
                    ? "the memory limit was reached; raise --max-memory, or check fewer ports or kinds of command"
                    : "there are more states than the search may keep; check fewer ports or kinds of command");
                break;
        }
    }

    private void CheckLiveness(StateGraph graph)
    {
        CancellationToken cancellation = _request.Search.Cancellation;
        RingMachine machine = NewMachine();
        byte[] buffer = new byte[machine.Save().Length];
        (ulong[] flows, bool[] busy) = (new ulong[graph.Count], new bool[graph.Count]);
        for (int state = 0; state < graph.Count; state++)
        {
            machine.Load(graph.Read(state, buffer));
            busy[state] = (flows[state] = machine.FlowsUnderWay) != 0 || !machine.IsEmpty;
        }

        // Each state has one draining edge, so the rings empty from every state unless those edges form a cycle.
        if (Cycles.Find(graph, state => busy[state], RingModel.Drains, cancellation) is { } endless)
        {
            Found(new RingReplay(NewMachine(), graph).RoundCycle(endless, starving: null));
            return;
        }

        if (!_request.Starvation) return;
        ulong used = flows.Aggregate((all, some) => all | some);
        foreach (int flow in Enumerable.Range(0, Contents.Flows).Where(flow => (used >> flow & 1) != 0))
        {
            List<Edge>? cycle = Cycles.Find(
                graph, state => (flows[state] >> flow & 1) != 0, label => !RingModel.Delivers(label, flow), cancellation);
            if (cycle is null) continue;
            _result = _result with { Starvation = new RingReplay(NewMachine(), graph).RoundCycle(cycle, Contents.OfFlow(flow)) };
            break;
        }

        _result = _result with { CanStarve = _result.Starvation is not null };
    }

    private void Found(RingTrace trace) =>
        _result = _result with { Verdict = Verdict.Violated, Counterexample = trace, Problem = trace.Problem };

    private void Incomplete(string reason) => _result = _result with { Verdict = Verdict.Incomplete, Problem = reason };
}
