using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;
using Cohsim.Protocols;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Litmus;

internal enum MoveKind : byte
{
    /// <summary>A cache takes up its core's store.</summary>
    BeginStore,

    /// <summary>A cache takes up its core's load or atomic operation.</summary>
    BeginOther,

    /// <summary>A store-conditional fails at will.</summary>
    Fail,

    /// <summary>The memory acts by itself.</summary>
    Memory,

    /// <summary>A timer rings. These moves are listed after the memory's others.</summary>
    Alarm,
}

internal readonly record struct LineMove(MoveKind Kind, int Cache, MemoryAction Action = default);

/// <summary>
/// One variable's line in every cache, at its home and in the network, with the requests that the cores have made of it and
/// their reservations. Like the <see cref="AbstractMemory"/> in it, it is a workspace: load a state, move, and save.
/// </summary>
internal sealed class LineModel : IMemoryClient
{
    private readonly Numbering<Request> _requests = new();

    // The protocol moves one byte about, which is the number of the variable's real contents.
    private readonly Numbering<ulong> _contents = new();
    private readonly Access _access = new(lineBytes: 0);
    private readonly MemoryAction[] _actions;
    private readonly Port[] _ports;

    public LineModel(BoundProtocol protocol, int caches, ulong initial)
    {
        Memory = new(protocol, new(caches, Addresses: 1), this);
        _actions = new MemoryAction[Memory.MostActions];
        _ports = new Port[caches];
        _requests.Of(default);
        _contents.Of(initial);
    }

    public AbstractMemory Memory { get; }

    public int MostBytes => PortBytes.Length + Memory.MostBytes;

    /// <summary>The request that the last move has performed, if any.</summary>
    public Completion? Completion { get; private set; }

    /// <summary>Whether the variable has had more values than a state can tell apart. The state is then useless.</summary>
    public bool HasTooManyValues => _contents.Count > AbstractMemory.Garbage;

    public bool IsAtRest => Memory.IsQuiet(0) && Array.TrueForAll(_ports, port => port is { Store: 0, Other: 0 });

    private Span<byte> PortBytes => MemoryMarshal.AsBytes(_ports.AsSpan());

    public void Load(ReadOnlySpan<byte> state)
    {
        state[..PortBytes.Length].CopyTo(PortBytes);
        Memory.Load(state[PortBytes.Length..]);
        Completion = null;
    }

    public Span<byte> Save(Span<byte> state)
    {
        PortBytes.CopyTo(state);
        return state[..(PortBytes.Length + Memory.Save(state[PortBytes.Length..]))];
    }

    /// <summary>Leaves a request for its cache to take up at any later time.</summary>
    public void Offer(Request request)
    {
        ref Port port = ref _ports[request.Cache];
        (request.Operation == MemoryOperation.Store ? ref port.Store : ref port.Other) = _requests.Of(request);
    }

    public void ListMoves(List<LineMove> moves)
    {
        moves.Clear();
        int others = 0;
        foreach (MemoryAction action in Memory.ListActions(_actions))
        {
            if (action.Kind == ActionKind.Deliver && Memory.Messages[action.Message].Place == Model.Place.Timer)
                moves.Add(new(MoveKind.Alarm, action.Node, action));
            else moves.Insert(others++, new(MoveKind.Memory, action.Node, action));
        }

        for (int cache = 0; cache < _ports.Length; cache++)
        {
            Port port = _ports[cache];
            if (port.Store != 0 && !HasBegun(cache, write: true) && MayBegin(cache, write: true))
                moves.Add(new(MoveKind.BeginStore, cache));

            MemoryOperation operation = _requests[port.Other].Operation;
            bool write = operation != MemoryOperation.Load, conditional = operation == MemoryOperation.StoreConditional;
            if (port.Other == 0 || HasBegun(cache, write)) continue;
            if (conditional) moves.Add(new(MoveKind.Fail, cache));
            if ((port.Reserved || !conditional) && MayBegin(cache, write)) moves.Add(new(MoveKind.BeginOther, cache));
        }
    }

    /// <returns>False if the protocol put the event off, so that this is no move.</returns>
    public bool Apply(LineMove move)
    {
        if (move.Kind is MoveKind.Memory or MoveKind.Alarm)
        {
            if (!Memory.Apply(move.Action)) return false;
        }
        else if (move.Kind == MoveKind.Fail)
        {
            _ports[move.Cache] = _ports[move.Cache] with { Other = 0, Reserved = false };
            Completion = new(move.Cache, OfStore: false, Result: 0);
        }
        else
        {
            bool write = move.Kind == MoveKind.BeginStore
                || _requests[_ports[move.Cache].Other].Operation != MemoryOperation.Load;
            Memory.Begin(move.Cache, 0, write);
        }

        Memory.CheckInvariants(0);
        return true;
    }

    /// <summary>
    /// Whether a move delivers a message under a protocol that leaves stale ones behind. If it changes nothing it is made at
    /// once: each such message would double the states if it could also come later, which is the checker's to try.
    /// </summary>
    public bool MayClearLeftover(LineMove move) =>
        move is { Kind: MoveKind.Memory, Action.Kind: ActionKind.Deliver }
        && Memory.Protocol.Traits is { Backlog: not null, Order: MessageOrder.None, Probes: ProbeSenders.None };

    // A loop of misses could otherwise leave messages behind without end. Waiting for them hides no order of the accesses.
    private bool MayBegin(int cache, bool write) =>
        Memory.CanBegin(cache, 0, write) && (Memory.WouldHit(cache, 0, write) || !Memory.IsBacklogged(cache, 0));

    // An atomic operation waits for its core's stores to the line, so a cache has at most one write to choose from.
    void IMemoryClient.Completed(int cache, int address, bool write, ref byte value)
    {
        ref Port port = ref _ports[cache];
        bool store = write && port.Store != 0;
        ref int slot = ref store ? ref port.Store : ref port.Other;
        Request request = _requests[slot];
        slot = 0;
        if (Completion is not null) Memory.Report(ViolationKind.Contract, "two accesses complete in one step");
        if (value == AbstractMemory.Garbage || (write && value != Memory.LastWritten(0)))
            Memory.Report(ViolationKind.StaleValue, $"cache {cache} completes an access without the line's latest data");
        else Completion = new(cache, store, Perform(request, ref port.Reserved, ref value));
    }

    void IMemoryClient.Downgraded(int cache, int address, Permission left) => _ports[cache].Reserved = false;

    void IMemoryClient.Updated(int cache, int address) => _ports[cache].Reserved = false;

    int IMemoryClient.Choose(int answers, int usual) => usual;

    private bool HasBegun(int cache, bool write) => Memory.LineOf(cache, 0).Has(write ? LineStatus.Writing : LineStatus.Reading);

    private ulong Perform(Request request, ref bool reserved, ref byte value)
    {
        if (request.Operation == MemoryOperation.StoreConditional && !reserved) return 0;
        if (request.Operation is MemoryOperation.LoadReserved or MemoryOperation.StoreConditional)
            reserved = request.Operation == MemoryOperation.LoadReserved;

        Span<byte> bytes = stackalloc byte[Symbols.Bytes];
        Access.WriteNumber(bytes, _contents[value]);
        _access.Set(request.Operation, (ulong)request.Offset, request.Size, request.Operand);
        _access.Perform(bytes.Slice(request.Offset, request.Size));
        value = (byte)_contents.Of(Access.ReadNumber(bytes));
        return _access.Result;
    }

    /// <summary>The numbers of a core's requests that are not yet performed; zero for none.</summary>
    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    private struct Port
    {
        public int Store;
        public int Other;
        public bool Reserved;
    }
}
