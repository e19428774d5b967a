using Cohsim.Engine;

namespace Cohsim.Networks.Aap;

internal sealed partial class AapNetwork
{
    public override void Audit()
    {
        int[] found = new int[_cargo.Length];
        AuditSlots(found);
        for (int node = 0; node < Rings.Nodes.Length; node++) AuditNode(node, found);
        for (int id = 0; id < found.Length; id++)
        {
            int due = _cargo[id].Sent - _cargo[id].Received;
            Require(found[id] == due, $"{found[id]} messages of a packet are under way, where {due} should be");
        }
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds) throw new SimulationException($"the rings are unsound: {otherwise}");
    }

    private void AuditSlots(int[] found)
    {
        int full = 0;
        for (int ring = 0; ring < AapShape.Rings; ring++)
        {
            int reserved = 0;
            foreach (Slot slot in Rings.SlotsOf(ring))
            {
                if (slot.Carries == Kinds.Response) reserved++;
                if (slot.Message.IsEmpty) continue;
                Require((slot.Carries & slot.Message.Kind) != 0, "a command is in a response slot");
                found[slot.Message.Tag >> PartBits]++;
                full++;
            }

            Require(reserved == Rings.Shape.ResponseSlots, $"the {AapWording.Ring(ring)} ring has {reserved} response slots");
        }

        Require(full == _onRings, $"{full} slots are full, where {_onRings} should be");
    }

    private void AuditNode(int number, int[] found)
    {
        ref AapNode node = ref Rings.Nodes[number];
        for (int index = 0; index < AapNode.Registers; index++)
        {
            if (node.Register(index) is { IsEmpty: false } message) found[message.Tag >> PartBits]++;
        }

        foreach (Quelet quelet in node.Quelets)
            Require(!(quelet.First.IsCommand && quelet.Second.IsCommand), $"a quelet of node {number} holds two commands");

        // Each count from the accepting one up to the setting one is on a refused command, and no other is.
        if (!Rings.Shape.Safeguards.TwinGuard) return;
        HashSet<ushort> stamps = [.. Rings.Slots.Where(slot => slot.Message.Node == number).Select(slot => slot.Message.Count)];
        stamps.Remove(0);
        (ushort count, ushort setting) = node.Counts;
        while (count != setting && stamps.Remove(count)) count = GenerationCounts.After(count, Rings.Shape.Feedback);
        Require(count == setting && stamps.Count == 0, $"node {number}'s counts do not match the commands that it refused");
    }
}
