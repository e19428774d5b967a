using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cohsim.Networks.Aap;

namespace Cohsim.Verification.Rings;

/// <summary>
/// The rings of the timed network, with ports that do anything that the paper allows. A step is one cycle of one node, and the
/// nodes take their turns as the clock gives them. A node without ports only passes slots on, so it has no steps.
/// </summary>
internal sealed partial class RingMachine
{
    private static readonly (ushort[] Values, byte[] Places) Counting = TabulateCounts();

    private readonly Choices _choices = new();
    private readonly int[] _nodes, _registers;
    private readonly byte[] _saved;
    private readonly List<Contents> _delivered = [];

    // The steps taken in this lap.
    private ushort _turn;

    public RingMachine(AapShape shape, RingRequest request)
    {
        (Rings, _request) = (new(shape), request);
        _nodes = [.. request.Ports.Select(port => port.Node).Distinct().OrderBy(node => (node & 1, node))];
        _plans = [.. request.Ports.Select((_, number) => new PortPlan(request, number))];
        _ports = new Port[_plans.Length];
        _portsAt = [.. Enumerable.Range(0, shape.Nodes).Select(node => Enumerable.Range(0, _plans.Length)
            .Where(number => _plans[number].Node == node).ToArray())];
        _registers = [.. _nodes.SelectMany(node => Enumerable.Range(node * AapNode.Registers, AapNode.Registers))];
        _saved = new byte[SlotBytes.Length + PortBytes.Length + (_nodes.Length * Unsafe.SizeOf<AapNode>()) + sizeof(ushort)];
    }

    public AapRings Rings { get; }

    /// <summary>Told in words of all that happens.</summary>
    public Action<string>? Narrator { get; set; }

    public int StepsInLap => _nodes.Length * Rings.Shape.Slots;

    public int StepsInCycle => _nodes.Length;

    /// <summary>The node whose step is next.</summary>
    public int Node => _nodes[_turn % _nodes.Length];

    /// <summary>What the ports took in the last step.</summary>
    public ReadOnlySpan<Contents> Delivered => CollectionsMarshal.AsSpan(_delivered);

    /// <summary>Whether in the last step a port refused a command that it had room for, or put its own work first.</summary>
    public bool WasWilful { get; private set; }

    /// <summary>The action after that of the last step, or -1.</summary>
    public int NextAction => _choices.Next();

    public bool IsEmpty => FlowsUnderWay == 0 && _ports.All(port => port.Waiting == 0);

    /// <summary>A bit for each <see cref="Contents.Flow"/> with a message that its port has not taken.</summary>
    public ulong FlowsUnderWay
    {
        get
        {
            ulong flows = 0;
            for (int place = 0; place < Places; place++)
            {
                if (At(place) is { IsEmpty: false } message) flows |= 1UL << Contents.Of(message).Flow;
            }

            return flows;
        }
    }

    private int Places => Rings.Slots.Length + _ports.Length + _registers.Length;

    private Span<byte> SlotBytes => MemoryMarshal.AsBytes(Rings.Slots.AsSpan());

    private Span<byte> PortBytes => MemoryMarshal.AsBytes(_ports.AsSpan());

    /// <summary>Whether two states differ in nothing but the time.</summary>
    public static bool StandsStill(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after) =>
        before[..^sizeof(ushort)].SequenceEqual(after[..^sizeof(ushort)]);

    /// <summary>In action 0 no port begins anything, and each serves and accepts all that it can.</summary>
    public void Step(int action)
    {
        _choices.Follow(action);
        _delivered.Clear();
        WasWilful = false;
        int node = Node;
        foreach (int port in _portsAt[node]) Work(port);
        Rings.Run(node, _turn / _nodes.Length, new NodePorts(this, node));
        foreach (Contents message in _delivered) Forget(message);
        foreach (int port in _portsAt[node]) Absorb(port);
        _turn = (ushort)((_turn + 1) % StepsInLap);
    }

    /// <summary>The state, valid until the next call.</summary>
    public ReadOnlySpan<byte> Save()
    {
        Span<byte> rest = _saved;
        Put(SlotBytes, ref rest);
        Put(PortBytes, ref rest);
        foreach (int node in _nodes) Put(BytesOf(node), ref rest);
        MemoryMarshal.Write(rest, _turn);
        return _saved;

        static void Put(Span<byte> part, ref Span<byte> rest)
        {
            part.CopyTo(rest);
            rest = rest[part.Length..];
        }
    }

    public void Load(ReadOnlySpan<byte> state)
    {
        Take(SlotBytes, ref state);
        Take(PortBytes, ref state);
        foreach (int node in _nodes) Take(BytesOf(node), ref state);
        _turn = MemoryMarshal.Read<ushort>(state);

        static void Take(Span<byte> part, ref ReadOnlySpan<byte> rest)
        {
            rest[..part.Length].CopyTo(part);
            rest = rest[part.Length..];
        }
    }

    /// <summary>
    /// Winds each node's counts and stamps back until it accepts the first value. A node only steps counts and compares them
    /// for equality, so this changes nothing that it will do.
    /// </summary>
    public void Rewind()
    {
        foreach (int node in _nodes)
        {
            ref GenerationCounts counts = ref Rings.Nodes[node].Counts;
            int steps = Counting.Places[counts.Accepting];
            if (steps == 0) continue;
            counts = new(Back(counts.Accepting, steps), Back(counts.Setting, steps));
            foreach (ref Slot slot in Rings.Slots.AsSpan())
            {
                if (slot.Message.Count != 0 && slot.Message.Node == node) slot.Message.Count = Back(slot.Message.Count, steps);
            }
        }

        static ushort Back(int count, int steps) =>
            Counting.Values[(Counting.Places[count] + byte.MaxValue - steps) % byte.MaxValue];
    }

    private static (ushort[], byte[]) TabulateCounts()
    {
        (ushort[] values, byte[] places) = (new ushort[byte.MaxValue], new byte[byte.MaxValue + 1]);
        ushort count = GenerationCounts.AtReset.Accepting;
        for (byte place = 0; place < values.Length; place++, count = GenerationCounts.After(count, GenerationCounts.EightBits))
            (values[place], places[count]) = (count, place);
        return (values, places);
    }

    private Span<byte> BytesOf(int node) => MemoryMarshal.AsBytes(Rings.Nodes.AsSpan(node, 1));

    /// <summary>Any place where a message can be between one port and another.</summary>
    private ref AapMessage At(int place)
    {
        if (place < Rings.Slots.Length) return ref Rings.Slots[place].Message;
        if ((place -= Rings.Slots.Length) < _ports.Length) return ref _ports[place].Output;
        (int node, int register) = Math.DivRem(_registers[place - _ports.Length], AapNode.Registers);
        return ref Rings.Nodes[node].Register(register);
    }

    private int CountUnderWay(int flow)
    {
        int count = 0;
        for (int place = 0; place < Places; place++)
        {
            if (At(place) is { IsEmpty: false } message && Contents.Of(message).Flow == flow) count++;
        }

        return count;
    }

    private void Forget(Contents delivered)
    {
        if (delivered.Purpose == Purpose.Data) return;
        for (int place = 0; place < Places; place++)
        {
            ref AapMessage message = ref At(place);
            Contents later = Contents.Of(message);
            if (!message.IsEmpty && later.Flow == delivered.Flow && later.Ahead > delivered.Ahead)
                message.Tag = (later with { Ahead = (byte)(later.Ahead - 1) }).Tag;
        }
    }
}
