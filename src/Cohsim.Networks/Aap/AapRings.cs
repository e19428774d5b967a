namespace Cohsim.Networks.Aap;

/// <summary>
/// The slots and the nodes. Even nodes act in the first half of a cycle and odd nodes in the second, and a slot moves on by one
/// node in each half. Slots stay where they are in memory; a <em>phase</em>, the cycle's place in the lap, says which are where.
/// </summary>
internal sealed class AapRings
{
    public AapRings(AapShape shape)
    {
        Shape = shape;
        Nodes = new AapNode[shape.Nodes];
        Array.Fill(Nodes, new());
        Slots = new Slot[AapShape.Rings * shape.Slots];
        for (int index = 0; index < Slots.Length; index++)
            Slots[index].Carries = index * shape.ResponseSlots % shape.Slots < shape.ResponseSlots ? Kinds.Response : Kinds.Both;
    }

    public AapShape Shape { get; }

    public AapNode[] Nodes { get; }

    /// <summary>The clockwise ring's, then the other's.</summary>
    public Slot[] Slots { get; }

    public Span<Slot> SlotsOf(int ring) => Slots.AsSpan(ring * Shape.Slots, Shape.Slots);

    /// <summary>The slot that passes a node.</summary>
    public ref Slot SlotAt(int ring, int node, int phase)
    {
        int slots = Slots.Length >> 1;
        int index = ring == AapShape.Clockwise ? (node >> 1) - phase + slots : ((node + 1) >> 1) + phase;
        return ref Slots[(ring * slots) + (index >= slots ? index - slots : index)];
    }

    public void Run<TPorts>(int node, int phase, TPorts ports)
        where TPorts : struct, IAapPorts =>
        new NodeCycle<TPorts>(Shape, node, ref Nodes[node], ref SlotAt(0, node, phase), ref SlotAt(1, node, phase), ports).Run();
}
