using System.Runtime.InteropServices;
using Cohsim.Guest.Execution;
using Cohsim.Verification.Search;

namespace Cohsim.Verification.Litmus;

/// <summary>Finds every final state of one test. A state is the number of each core's state, then of each line's view.</summary>
/// <remarks>
/// Two reductions keep it small, and neither loses or adds an outcome. Lines affect one another only through the cores, so each
/// is replaced by its <see cref="LineViews"/>. And a core does at once whatever it can, but for forwarding: such a step stays
/// possible until it is taken, has the same effect before or after any other, and only leaves a request, which its cache may
/// take up at any time.
/// </remarks>
internal sealed class Exploration : ISearchModel
{
    // A core pauses after this many instructions in a row, so that an endless loop is seen or runs into the budget.
    private const int LongestRun = 64;

    private readonly LitmusTest _test;
    private readonly LitmusMachine _machine;
    private readonly StateBudget _budget;
    private readonly FinalStates _finals;
    private readonly LitmusCore[] _cores;
    private readonly Numbering<CoreState> _coreStates = new();
    private readonly LineViews?[] _lines;
    private readonly List<Request> _requests = [];
    private readonly int[] _next;

    private Exploration(LitmusTest test, LitmusMachine machine, StateBudget budget, FinalStates finals)
    {
        (_test, _machine, _budget, _finals) = (test, machine, budget, finals);
        _cores = machine.CoresFor(test);
        _lines = new LineViews?[test.Symbols.Count];
        _next = new int[_cores.Length + _lines.Length];
    }

    private Span<byte> NextBytes => MemoryMarshal.AsBytes(_next.AsSpan());

    /// <exception cref="SearchStopped">Not all final states have been added.</exception>
    public static void Run(LitmusTest test, LitmusMachine machine, StateBudget budget, FinalStates finals)
    {
        Exploration model = new(test, machine, budget, finals);
        for (int thread = 0; thread < test.Threads.Count; thread++) model.RunOn(thread, model._cores[thread].Start());
        if (StateSearch.Run(model.NextBytes, () => model, new() { Threads = 1 }).Outcome != SearchOutcome.Exhausted)
            throw new SearchStopped(LitmusVerdict.Incomplete, "its states do not fit the host's memory");
    }

    public void Expand(ReadOnlySpan<byte> state, Successors successors)
    {
        _budget.Spend(1);
        ReadOnlySpan<int> now = MemoryMarshal.Cast<byte, int>(state);
        int action = 0, finished = 0;
        for (int thread = 0; thread < _cores.Length; thread++)
        {
            CoreState core = _coreStates[now[thread]];
            if (_cores[thread].HasFinished(core)) finished++;
            if (core.Waits || !_cores[thread].TryStep(core = core.Copy(), _requests, mayForward: true)) continue;
            now.CopyTo(_next);
            RunOn(thread, core);
            successors.Add(action++, NextBytes);
        }

        for (int variable = 0; variable < _lines.Length; variable++)
        {
            foreach ((Completion completion, int view) in _lines[variable]?.Completions(now[_cores.Length + variable]) ?? [])
            {
                now.CopyTo(_next);
                _next[_cores.Length + variable] = view;
                CoreState core = _coreStates[now[completion.Cache]].Copy();
                _cores[completion.Cache].Complete(core, variable, completion);
                RunOn(completion.Cache, core);
                successors.Add(action++, NextBytes);
            }
        }

        if (finished == _cores.Length) AddFinal([.. now]);
        else if (action == 0) throw new InvalidOperationException("The cores wait, but not for a cache.");
    }

    /// <summary>Lets a core go on until it must wait or choose, and puts it and its requests into the next state.</summary>
    private void RunOn(int thread, CoreState core)
    {
        for (int count = 0; count < LongestRun && _cores[thread].TryStep(core, _requests, mayForward: false);) count++;
        for (int index = 0; index < core.Stores.Length; index++) _cores[thread].TryIssue(core, index, _requests);
        foreach (Request request in _requests)
        {
            ref int view = ref _next[_cores.Length + request.Variable];
            view = Line(request.Variable).Offer(view, request);
        }

        _requests.Clear();
        int known = _coreStates.Count;
        _next[thread] = _coreStates.Of(core);

        // A core's state takes the room of several others, and more with each buffered store.
        if (_next[thread] == known) _budget.Spend(8 + core.Stores.Length);
    }

    /// <summary>Memory is read through the protocol too, while its last messages may still be under way.</summary>
    private void AddFinal(int[] state) => _finals.Add([.. state[.._cores.Length].Select(core => _coreStates[core])], variable =>
    {
        Request load = new(Cache: 0, variable, MemoryOperation.Load, Offset: 0, Symbols.Bytes, Operand: 0);
        int view = Line(variable).Offer(state[_cores.Length + variable], load);
        return Line(variable).Completions(view).Select(step => step.Completion.Result);
    });

    private LineViews Line(int variable) => _lines[variable] ??= new(new(_machine.Protocol, _test, variable, _budget), _budget);
}
