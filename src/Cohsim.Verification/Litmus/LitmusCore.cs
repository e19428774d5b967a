using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Cores;

namespace Cohsim.Verification.Litmus;

/// <summary>An access that a core or its store buffer hands to its cache.</summary>
internal readonly record struct Request(int Cache, int Variable, MemoryOperation Operation, int Offset, int Size, ulong Operand);

/// <summary>A cache has performed a request. For a store-conditional, the result is 1 if it stored.</summary>
internal readonly record struct Completion(int Cache, bool OfStore, ulong Result);

/// <summary>The in-order core without its clock: what a thread can do next, by the rules of <see cref="MemoryModel"/>.</summary>
internal sealed class LitmusCore(LitmusTest test, int thread, MemoryModel model, int bufferEntries)
{
    private readonly ThreadCode _code = test.Threads[thread];

    public CoreState Start() =>
        new([.. Enumerable.Range(0, Registers.Count).Select(register => test.Symbols.InitialValue(new(thread, register)))]);

    public bool HasFinished(CoreState core) => core.Next == _code.Statements.Count && core.Stores.Length == 0;

    /// <summary>Runs the next instruction, or hands it to the cache.</summary>
    /// <param name="core">Unchanged if the result is false.</param>
    /// <param name="requests">Where an access for the cache is put.</param>
    /// <param name="mayForward">Whether a load may take a buffered store's value, which races with that store's leaving.</param>
    /// <exception cref="InputException">The instruction uses an address that is not in the test.</exception>
    public bool TryStep(CoreState core, List<Request> requests, bool mayForward)
    {
        if (core.Waits || core.Next == _code.Statements.Count) return false;
        Statement statement = _code.Statements[core.Next];
        ulong first = core.X[statement.Rs1], second = core.X[statement.Rs2];
        switch (statement.Kind)
        {
            case StatementKind.Compute:
                Retire(core, Arithmetic.Apply(statement.Op, first, second + statement.Immediate));
                return true;
            case StatementKind.Branch:
                core.Next = Arithmetic.Apply(statement.Op, first, second) != 0 ? _code.Labels[statement.Label!] : core.Next + 1;
                return true;
            case StatementKind.Jump:
                core.Next = LabelAt(first + statement.Immediate, statement);
                return true;
            default:
                return TryAccess(core, statement, first + statement.Immediate, second, requests, mayForward);
        }
    }

    /// <summary>Hands a buffered store to the cache, if it may go.</summary>
    public bool TryIssue(CoreState core, int index, List<Request> requests)
    {
        if (!model.MayIssue(core.Stores, index)) return false;
        ref BufferedStore store = ref core.Stores[index];
        store.Issued = true;
        requests.Add(RequestFor(MemoryOperation.Store, store.Address, store.Size, store.Value));
        return true;
    }

    public void Complete(CoreState core, int variable, Completion completion)
    {
        if (completion.OfStore && model.BuffersStores)
        {
            // Only the oldest store to a line is ever issued.
            int index = 0;
            while (core.Stores[index].Address - Symbols.AddressOf(variable) >= Symbols.Bytes) index++;
            MemoryModel.Remove(core.Stores, index);
            core.Stores = core.Stores[..^1];
            return;
        }

        Statement statement = _code.Statements[core.Next];
        bool conditional = statement.Operation == MemoryOperation.StoreConditional;
        core.Waits = false;
        Retire(core, conditional ? completion.Result ^ 1 : statement.Type.Extend(completion.Result));
    }

    private bool TryAccess(
        CoreState core, Statement statement, ulong address, ulong operand, List<Request> requests, bool mayForward)
    {
        (MemoryOperation operation, int size, Ordering ordering) = (statement.Operation, statement.Type.Size, statement.Ordering);
        if (operation != MemoryOperation.Fence) CheckAddress(address, statement);
        if (model.MustWait(core.Stores, operation, address, size, ordering)) return false;
        switch (operation)
        {
            case MemoryOperation.Fence:
                model.Order(core.Stores, ordering);
                core.Next++;
                return true;

            case MemoryOperation.Store when model.BuffersStores:
                if (core.Stores.Length == bufferEntries) return false;
                model.Order(core.Stores, ordering);
                core.Stores = [.. core.Stores, new(address, size, operand) { Releases = (ordering & Ordering.Release) != 0 }];
                core.Next++;
                return true;

            case MemoryOperation.Load when MemoryModel.TryForward(core.Stores, address, size, out ulong value):
                if (mayForward) Retire(core, statement.Type.Extend(value));
                return mayForward;

            case MemoryOperation.StoreConditional when core.Reserved != address:
                core.Reserved = 0;
                Retire(core, 1);
                return true;

            case MemoryOperation.LoadReserved or MemoryOperation.StoreConditional:
                core.Reserved = operation == MemoryOperation.LoadReserved ? address : 0;
                break;
        }

        core.Waits = true;
        requests.Add(RequestFor(operation, address, size, operand));
        return true;
    }

    private void Retire(CoreState core, ulong result)
    {
        int target = _code.Statements[core.Next++].Rd;
        if (target != 0) core.X[target] = result;
    }

    private Request RequestFor(MemoryOperation operation, ulong address, int size, ulong operand)
    {
        test.Symbols.TryLocate(address, out int variable, out int offset);
        return new(thread, variable, operation, offset, size, operand);
    }

    private void CheckAddress(ulong address, Statement statement)
    {
        int size = statement.Type.Size;
        if (!test.Symbols.TryLocate(address, out int index, out int offset) || test.Symbols.NameOf(index).Contains(':'))
        {
            throw Refuse(statement, $"accesses address {Describe(address)}, which is no variable's; "
                + $"give the register one in the initial state, as in {thread}:x{statement.Rs1}=x");
        }

        if (offset + size > Symbols.Bytes)
            throw Refuse(statement, $"accesses {size} bytes at {Describe(address)}, but a variable has at most {Symbols.Bytes}");
        if (statement.Operation > MemoryOperation.Store && offset % size != 0)
            throw Refuse(statement, $"makes an atomic access at {Describe(address)}, which is not aligned");
    }

    private int LabelAt(ulong address, Statement statement)
    {
        string name = Describe(address), prefix = Symbols.LabelName(thread, "");
        return name.StartsWith(prefix, StringComparison.Ordinal) && _code.Labels.TryGetValue(name[prefix.Length..], out int index)
            ? index
            : throw Refuse(statement, $"jumps to {name}, which is not one of its labels");
    }

    private string Describe(ulong address) => test.Symbols.AddressText(address) ?? $"{(long)address}";

    private InputException Refuse(Statement statement, string cause) =>
        SourceText.Refuse(test.Path, statement.Line, $"P{thread} {cause}");
}
