using System.Diagnostics;
using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Verification.Model;
using Cohsim.Verification.Search;

namespace Cohsim.Verification.Checking;

/// <summary>Checks a protocol in three passes: safety and deadlock, progress, and starvation if it claims to have none.</summary>
internal sealed class Checker
{
    // Lines together have the product of their states, less a factor of four or so for symmetry and full caches.
    private const double MostInterleavings = 4e8;

    private readonly BoundProtocol _protocol;
    private readonly CheckRequest _request;
    private readonly bool _symmetric;
    private readonly List<RuleCoverage> _coverage = [];
    private CheckResult _result;

    private Checker(BoundProtocol protocol, CheckRequest request, bool symmetric)
    {
        (_protocol, _request, _symmetric) = (protocol, request, symmetric);
        _result = new(protocol, request, new(protocol, _coverage)) { CachesAreSymmetric = symmetric };
    }

    /// <exception cref="InputException">The protocol cannot be bound, or its states are too large.</exception>
    public static CheckResult Run(Protocol protocol, Settings settings, CheckRequest request)
    {
        long start = Stopwatch.GetTimestamp();
        var bound = new BoundProtocol(protocol, settings);
        if (new Stepper(bound, request).Memory.MostBytes > Packing.LongestState)
            throw new InputException(
                $"a state of {bound.Name} would pass {Packing.LongestState} bytes; use fewer caches or addresses");
        CheckResult result = RunLinesApart(bound, request) ?? Run(bound, request);
        return result with { Seconds = Stopwatch.GetElapsedTime(start).TotalSeconds };
    }

    /// <returns>Null if the lines must be searched together, or are few and small enough for that.</returns>
    private static CheckResult? RunLinesApart(BoundProtocol bound, CheckRequest request)
    {
        if (request.Addresses == 1 || request.Interleave || request.Goal is not null
            || !request.HasIndependentLines(bound.Traits))
            return null;
        CheckResult alone = Run(bound, request with { Addresses = 1, Homes = 1, Lines = null });
        bool fits = Math.Pow(alone.States, request.Addresses) <= MostInterleavings;
        return fits && alone.Verdict != Verdict.Incomplete ? null : alone with { Request = request, LinesApart = true };
    }

    private static CheckResult Run(BoundProtocol bound, CheckRequest request)
    {
        // Caches snoop in the order of their numbers, which total order would show in their replies.
        bool symmetric = request.Symmetry && bound.IsSymmetric
            && !(bound.Traits.Snoops && (request.Order ?? bound.Traits.Order) == MessageOrder.Total);
        bool plausible = !symmetric || SymmetryTrial.Passes(bound, request);
        CheckResult? result = plausible ? new Checker(bound, request, symmetric).Run() : null;
        return result ?? (new Checker(bound, request, symmetric: false).Run() is { } plain
            ? plain with { Notices = [$"{bound.Name} treats caches unequally, and should call NotSymmetric() when it is bound"] }
            : throw new SimulationException($"the rules of {bound.Name} act differently on the same state and event"));
    }

    /// <returns>Null if a path of the search cannot be taken again.</returns>
    private CheckResult? Run()
    {
        try
        {
            if (CheckSafetyAndProgress() && _protocol.Traits.StarvationFree) CheckStarvation();
        }
        catch (OperationCanceledException)
        {
            Incomplete("interrupted");
        }
        catch (OutOfMemoryException)
        {
            Incomplete("the host is out of memory; check fewer caches, addresses or values");
        }
        catch (Replay.DivergenceException)
        {
            return null;
        }

        return _result;
    }

    private static uint[] OpenObligations(StateGraph graph, AbstractMemory memory)
    {
        uint[] open = new uint[graph.Count];
        byte[] buffer = new byte[memory.MostBytes];
        for (int state = 0; state < open.Length; state++)
        {
            memory.Load(graph.Read(state, buffer));
            open[state] = Obligations.OpenIn(memory);
        }

        return open;
    }

    private bool CheckSafetyAndProgress()
    {
        var replay = new Replay(_protocol, _request, _symmetric);
        SearchOptions options = _request.Search with { SpareBytesPerState = sizeof(uint) };
        StateGraph graph = StateSearch.Run(replay.Start, NewSafetyModel, options);
        _result = _result with { States = graph.Count, Transitions = graph.Transitions, Depth = graph.Depth };
        if (!IsExhausted(graph, replay)) return false;

        uint[] hopeless = OpenObligations(graph, replay.Memory);
        Liveness.KeepHopeless(graph, hopeless, replay.Symmetry.PullBack, options.Cancellation);
        int first = Array.FindIndex(hopeless, bits => bits != 0);
        if (first >= 0) Found(replay.ToHopelessState(graph, first, hopeless[first]));
        return first < 0;
    }

    private SafetyModel NewSafetyModel()
    {
        var stepper = new Stepper(_protocol, _request);
        _coverage.Add(new(_protocol));
        stepper.Memory.Observer = _coverage[^1];
        return new(stepper, new(stepper.Memory, _request, _symmetric), _request.Goal);
    }

    // No rule can see a value, so one value has every cycle that more would have. So has one of independent lines.
    private void CheckStarvation()
    {
        CheckRequest plain = _request with { Values = 1, Symmetry = false, Goal = null };
        if (plain.HasIndependentLines(_protocol.Traits))
            plain = plain with { Addresses = 1, MostMessages = plain.Shape.MessageRoom };
        var replay = new Replay(_protocol, plain, symmetric: false);
        SearchOptions options = plain.Search with { SpareBytesPerState = FairCycles.BytesPerState };
        StateGraph graph = StateSearch.Run(replay.Start, () => new FairnessModel(new(_protocol, plain)), options);
        _result = _result with { StarvationStates = graph.Count };
        if (!IsExhausted(graph, replay)) return;

        uint[] open = OpenObligations(graph, replay.Memory);
        var cycles = new FairCycles(graph, options.Cancellation);
        for (int address = 0; address < plain.Addresses; address++)
        {
            for (int cache = 0; cache < (_symmetric ? 1 : plain.Caches); cache++)
            {
                uint request = 1u << Obligations.Bit(plain.Caches, address, cache);
                if (cycles.Find(Enumerable.Range(0, graph.Count).Where(state => (open[state] & request) != 0)) is not { } cycle)
                    continue;
                Found(replay.RoundCycle(graph, cycle, request));
                return;
            }
        }
    }

    private bool IsExhausted(StateGraph graph, Replay replay)
    {
        switch (graph.Outcome)
        {
            case SearchOutcome.Exhausted:
                return true;
            case SearchOutcome.Failed:
                Found(replay.ToFailure(graph, graph.Failure!.Value));
                break;
            case SearchOutcome.Cancelled:
                Incomplete("interrupted");
                break;
            default:
                Incomplete(graph.Outcome == SearchOutcome.MemoryLimit
                    ? "the memory limit was reached; raise --max-memory, or check fewer caches, addresses or values"
                    : "there are more states than the search may keep; check fewer caches, addresses or values");
                break;
        }

        return false;
    }

    private void Found(Counterexample counterexample)
    {
        (ViolationKind kind, string text) = counterexample.Violation;
        _result = _result with { Verdict = Verdict.Violated, Counterexample = counterexample, Problem = text };
        if (kind == ViolationKind.MessageLimit)
            Incomplete($"{text}; raise --max-messages, unless the protocol sends without bound");
    }

    private void Incomplete(string reason) => _result = _result with { Verdict = Verdict.Incomplete, Problem = reason };
}
