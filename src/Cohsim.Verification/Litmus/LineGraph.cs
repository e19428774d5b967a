using Cohsim.Verification.Model;
using Cohsim.Verification.Search;

namespace Cohsim.Verification.Litmus;

/// <summary>A move from one state of a line to another, and the request that it performs, if any.</summary>
internal readonly record struct LineStep(int Target, Completion? Completion);

/// <summary>The states of one line, numbered from 0, the start. Each is expanded once, when first asked about.</summary>
/// <remarks>Whatever goes wrong in the protocol is thrown as <see cref="SearchStopped"/>.</remarks>
internal sealed class LineGraph
{
    private readonly LineModel _line;
    private readonly string _name;
    private readonly StateBudget _budget;
    private readonly StateSet _states = new();
    private readonly List<Node> _nodes = [];
    private readonly List<LineMove> _moves = [];
    private readonly List<LineStep> _found = [];
    private readonly byte[] _plain, _packed;

    public LineGraph(BoundProtocol protocol, LitmusTest test, int variable, StateBudget budget)
    {
        (_name, _budget) = (test.Symbols.NameOf(variable), budget);
        _line = new(protocol, test.Threads.Count, test.Symbols.InitialValue(new(0, variable, _name)));
        _plain = new byte[_line.MostBytes];
        _packed = new byte[Packing.MostPacked(_plain.Length)];
        Number(parent: 0, move: null);
    }

    public int Count => _nodes.Count;

    /// <summary>The state that differs only in holding one more request.</summary>
    public int Offer(int state, Request request)
    {
        Load(state);
        _line.Offer(request);
        return Number(state, move: null);
    }

    public LineStep[] StepsFrom(int state) => _nodes[state].Steps ??= Expand(state);

    /// <summary>Makes sure that all which is under way can finish without a further request.</summary>
    public void CheckProgress(int start)
    {
        if (_nodes[start].ComesToRest) return;
        Dictionary<int, int> reachedFrom = new() { [start] = start };
        Stack<int> waiting = new([start]);
        while (waiting.TryPop(out int state))
        {
            if (_nodes[state].ComesToRest)
            {
                for (; state != start; state = reachedFrom[state]) _nodes[reachedFrom[state]].ComesToRest = true;
                return;
            }

            if (StepsFrom(state).Length == 0) throw Violated("deadlock: nothing that is under way can move", state, last: null);
            foreach (LineStep step in StepsFrom(state))
            {
                if (reachedFrom.TryAdd(step.Target, state)) waiting.Push(step.Target);
            }
        }

        throw Violated("livelock: what is under way can never finish", start, last: null);
    }

    private LineStep[] Expand(int state)
    {
        _found.Clear();
        Load(state);
        _line.ListMoves(_moves);
        foreach (LineMove move in _moves)
        {
            if (!_line.MayClearLeftover(move)) continue;
            Load(state);
            if (_line.Apply(move) && _line.Memory.DidNothing) return [new(Number(state, move), null)];
        }

        bool busy = false;
        foreach (LineMove move in _moves)
        {
            // As on a real machine, timeouts are long beside messages. Early ones are the checker's to try.
            if (busy && move.Kind == MoveKind.Alarm) continue;
            Load(state);
            if (!_line.Apply(move)) continue;
            busy |= move.Kind == MoveKind.Memory;
            if (_line.HasTooManyValues) throw Incomplete($"it takes more than {AbstractMemory.Garbage} different values");
            if (_line.Memory.Fault is { } fault)
                throw fault.Kind == ViolationKind.MessageLimit ? Incomplete(fault.Text) : Violated(fault.Text, state, move);
            _found.Add(new(Number(state, move), _line.Completion));
        }

        return [.. _found];
    }

    private void Load(int state) => _line.Load(Packing.Unpack(_states[state], _plain));

    private int Number(int parent, LineMove? move)
    {
        Span<byte> packed = _packed.AsSpan(0, Packing.Pack(_line.Save(_plain), _packed));
        int state = _states.Add(packed, Packing.Hash(packed));
        if (state < _nodes.Count) return state;
        _nodes.Add(new(parent, move) { ComesToRest = _line.IsAtRest });
        _budget.Spend(1);
        return state;
    }

    private SearchStopped Incomplete(string cause) => new(LitmusVerdict.Incomplete, $"on {_name}, {cause}");

    private SearchStopped Violated(string cause, int state, LineMove? last)
    {
        List<(int From, LineMove? Move)> path = [(state, last)];
        for (; state != 0; state = _nodes[state].Parent) path.Add((_nodes[state].Parent, _nodes[state].Move));
        path.Reverse();

        RuleLog log = new(_line.Memory.Protocol);
        _line.Memory.Observer = log;
        foreach ((int from, LineMove? move) in path)
        {
            Load(from);
            if (move is not null) _line.Apply(move.Value);
        }

        return new(LitmusVerdict.Violated, $"{_line.Memory.Protocol.Name} fails on {_name}: {cause}", log.Lines);
    }

    /// <summary>A state, and how it was first reached: by a move, or else by an offer.</summary>
    private sealed record Node(int Parent, LineMove? Move)
    {
        public LineStep[]? Steps { get; set; }

        /// <summary>Whether it is known to be able to.</summary>
        public bool ComesToRest { get; set; }
    }
}
