using Cohsim.Protocols;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>A step of the checked machine: an action of the memory, or else an access that a core begins.</summary>
internal readonly record struct Move(MemoryAction Action, Trigger? Access = null)
{
    public bool IsVoluntary => Access is not null || Action.IsVoluntary;
}

/// <summary>
/// Takes each possible step from a state in turn: cores that read and write at will, the memory's own actions, and every
/// answer to every choice within them. It also checks each access's value.
/// </summary>
internal sealed class Stepper : IMemoryClient
{
    private const int MostChoices = 64;

    private readonly int _values;
    private readonly WriteOrder? _order;
    private readonly byte[] _state, _lastOutcome;
    private readonly MemoryAction[] _actions;
    private readonly List<Move> _moves = [];

    // The answers given in the step at hand. They count up like an odometer.
    private readonly (int Answer, int Answers)[] _choices = new (int, int)[MostChoices];
    private int _choicesKept, _choicesMade;
    private int _move, _lastLength;

    public Stepper(BoundProtocol protocol, CheckRequest request)
    {
        _values = request.Values;
        Memory = new(protocol, request.Shape, this);
        _order = protocol.HasAtomicStores ? null : new(Memory, _values);
        (_state, _lastOutcome) = (new byte[Memory.MostBytes], new byte[Memory.MostBytes]);
        _actions = new MemoryAction[Memory.MostActions];
        Start = Saved();
    }

    public AbstractMemory Memory { get; }

    public byte[] Start { get; }

    public Move Move => _moves[_move];

    /// <summary>The message that the step delivered or granted.</summary>
    public Parcel Parcel { get; private set; }

    public byte[] Saved()
    {
        byte[] state = new byte[Memory.MostBytes];
        return state[..Memory.Save(state)];
    }

    /// <summary>Loads a state, and makes ready for its first step.</summary>
    public void From(ReadOnlySpan<byte> state)
    {
        state.CopyTo(_state);
        Memory.Load(state);
        _moves.Clear();
        (_move, _choicesMade) = (-1, 0);
        foreach (MemoryAction action in Memory.ListActions(_actions)) _moves.Add(new(action));
        for (int address = 0; address < Memory.Shape.Addresses; address++)
        {
            for (int cache = 0; cache < Memory.Shape.Caches; cache++)
            {
                // A read that hits changes nothing, and the invariants cover what it would return.
                MemoryAction place = new(default, cache, address);
                if (!Memory.CanBegin(cache, address, write: true)) continue;
                if (Memory.IsBacklogged(cache, address))
                {
                    if (Memory.PermissionOf(cache, address) >= Permission.Exclusive) _moves.Add(new(place, Trigger.Write));
                    continue;
                }

                if (!Memory.WouldHit(cache, address, write: false)) _moves.Add(new(place, Trigger.Read));
                _moves.Add(new(place, Trigger.Write));
            }
        }
    }

    /// <summary>Whether the loaded state keeps all invariants. If not, the memory has a fault.</summary>
    public bool IsSound()
    {
        for (int address = 0; address < Memory.Shape.Addresses; address++) Memory.CheckInvariants(address);
        return Memory.Fault is null;
    }

    /// <summary>Leaves the next successor in <see cref="Memory"/>, with the step's fault if it has one.</summary>
    public bool Next()
    {
        while (AdvanceChoices() || AdvanceMove())
        {
            if (Take() && !RepeatsOutcome()) return true;
        }

        return false;
    }

    /// <summary>Takes the present step again, with the same answers.</summary>
    public void Repeat()
    {
        _choicesKept = _choicesMade;
        Take();
    }

    void IMemoryClient.Completed(int cache, int address, bool write, ref byte value)
    {
        byte last = Memory.LastWritten(address);
        if (_order is not null)
        {
            if (write && value != last) ReportStale(cache, write, value, last);
            if (write && _order.HasRoom(address)) value = (byte)((last + Choose(2, usual: 0)) % _values);
            if (write) _order.Wrote(cache, address, value);
            else _order.Read(cache, address, value);
            return;
        }

        // The note of an open read has a bit for each value that the line has had since the read began.
        int allowed = write ? 1 << last : Memory.LineOf(cache, address).Note;
        Memory.LineOf(cache, address).Note = 0;
        if (value == AbstractMemory.Garbage || (allowed >> value & 1) == 0) ReportStale(cache, write, value, last);
        if (!write) return;
        value = (byte)((last + Choose(_values, usual: 0)) % _values);
        for (int reader = 0; reader < Memory.Shape.Caches; reader++)
        {
            ref byte note = ref Memory.LineOf(reader, address).Note;
            if (note != 0) note |= (byte)(1 << value);
        }
    }

    void IMemoryClient.Downgraded(int cache, int address, Permission left)
    {
    }

    void IMemoryClient.Updated(int cache, int address)
    {
    }

    public int Choose(int answers, int usual)
    {
        if (_choicesMade == MostChoices) throw new InvalidOperationException($"One step makes over {MostChoices} choices.");
        if (_choicesMade >= _choicesKept) _choices[_choicesMade] = (0, answers);
        return (usual + _choices[_choicesMade++].Answer) % answers;
    }

    // One that its rule puts off does nothing that it could not do if it began later.
    private bool IsIdleEviction(MemoryAction action) =>
        action.Kind == ActionKind.Evict && Memory.Fault is null
        && Memory.LineOf(action.Node, action.Address).Has(LineStatus.EvictionDue)
        && Memory.IsBacklogged(action.Node, action.Address);

    private void ReportStale(int cache, bool write, byte value, byte last) => Memory.Report(
        ViolationKind.StaleValue,
        write
            ? $"cache {cache} writes to a copy that holds {AbstractMemory.ValueText(value)}, but the line's value is {last}"
            : $"cache {cache} reads {AbstractMemory.ValueText(value)}, which the line has not held since the read began");

    private bool AdvanceChoices()
    {
        _choicesKept = _choicesMade;
        while (_choicesKept > 0 && ++_choices[_choicesKept - 1].Answer == _choices[_choicesKept - 1].Answers) _choicesKept--;
        return _choicesKept > 0;
    }

    private bool AdvanceMove()
    {
        _lastLength = 0;
        return ++_move < _moves.Count;
    }

    // Answers that choose only where hints go all lead to one state, and there is one for each set of caches.
    private bool RepeatsOutcome()
    {
        if (_choicesMade == 0 || Memory.Fault is not null) return false;
        if (_lastLength > 0 && Memory.Is(_lastOutcome.AsSpan(0, _lastLength))) return true;
        _lastLength = Memory.Save(_lastOutcome);
        return false;
    }

    private bool Take()
    {
        (MemoryAction action, Trigger? access) = Move;
        Memory.Load(_state);
        _choicesMade = 0;
        if (access is null)
        {
            if (action.Kind <= ActionKind.Grant) Parcel = Memory.Messages[action.Message];
            else if (action.Kind == ActionKind.Hint) Parcel = Memory.HintOf(action);
            if (!Memory.Apply(action) || IsIdleEviction(action)) return false;
        }
        else
        {
            if (access == Trigger.Read) BeginRead(action.Node, action.Address);
            Memory.Begin(action.Node, action.Address, access == Trigger.Write);
        }

        _order?.ReadCopies(action.Address);
        return true;
    }

    private void BeginRead(int cache, int address)
    {
        if (_order is not null) _order.Read(cache, address, Memory.LastWritten(address));
        else Memory.LineOf(cache, address).Note = (byte)(1 << Memory.LastWritten(address));
    }
}
