namespace Cohsim.Networks.Aap;

/// <summary>Says what waits for what, in rings where nothing can move.</summary>
/// <param name="rings">The rings.</param>
/// <param name="hasOutput">Whether a node's port has something to send.</param>
internal sealed class WaitingBuffers(AapRings rings, Func<int, int, bool> hasOutput)
{
    /// <summary>A line for each buffer of a cycle, or else of a chain that ends at the cause.</summary>
    public List<string> Describe()
    {
        List<Place> path = [];
        List<string> lines = [];
        for (Place? next = Start(); next is { } place;)
        {
            if (path.IndexOf(place) is >= 0 and int again) return [.. lines[again..], "and that closes the cycle"];
            path.Add(place);
            (string line, next) = Follow(place);
            lines.Add(line);
        }

        return lines;
    }

    private static string Name(AapMessage message) =>
        $"a {(message.IsCommand ? "command" : "response")} for port {message.Node}.{message.Port}";

    private static Place PortOutFor(AapMessage message) => new(Part.Quelet, message.Node, AapNode.FirstPortOut + message.Port);

    private Place? Start()
    {
        for (int node = 0; node < rings.Nodes.Length; node++)
        {
            for (int quelet = 0; quelet < AapNode.QueletCount; quelet++)
            {
                if (!rings.Nodes[node].Quelets[quelet].IsEmpty) return new(Part.Quelet, node, quelet);
            }
        }

        int slot = Array.FindIndex(rings.Slots, slot => !slot.Message.IsEmpty);
        return slot < 0 ? null : new(Part.Ring, 0, slot / rings.Shape.Slots);
    }

    private (string Line, Place? Next) Follow(Place place)
    {
        (Part part, int node, int index) = place;
        if (part == Part.Ring) return FollowRing(index);
        if (part == Part.Port)
        {
            return hasOutput(node, index)
                ? ($"port {node}.{index} takes no command until it can send", new(Part.Quelet, node, AapNode.FirstPortIn + index))
                : ($"port {node}.{index} takes no command, though it has nothing to send", null);
        }

        string name = AapWording.Quelet(node, index);
        AapMessage head = rings.Nodes[node].Quelets[index].First;
        if (index >= AapNode.FirstPortOut)
        {
            int port = index - AapNode.FirstPortOut;
            if (!head.IsEmpty) return ($"{name} holds {Name(head)}", new(Part.Port, node, port));
            if (!rings.Nodes[node].Emergency[port].IsEmpty)
                return ($"{name} is kept until the emergency ends", new(Part.Quelet, node, AapNode.FirstPortIn + port));
        }

        if (head.IsEmpty) return ($"{name} is empty", null);
        return ($"{name} holds {Name(head)}",
            head.Node == node ? PortOutFor(head) : new(Part.Ring, 0, rings.Shape.RingFor(node, head.Node)));
    }

    private (string Line, Place? Next) FollowRing(int ring)
    {
        Slot[] slots = [.. rings.SlotsOf(ring)];
        string name = $"the {AapWording.Ring(ring)} ring";
        int full = slots.Count(slot => !slot.Message.IsEmpty);
        if (full == 0) return ($"{name} is empty", null);
        AapMessage message = Array.Find(slots, slot => !slot.Message.IsEmpty).Message;
        string line = $"{name} has {full} of its {slots.Length} slots full, one with {Name(message)}";
        if (message.Count == 0) return (line, new(Part.Quelet, message.Node, ring));
        int wanted = rings.Nodes[message.Node].Counts.Accepting;
        int oldest = Array.FindIndex(rings.Slots, slot => slot.Message.Node == message.Node && slot.Message.Count == wanted);
        return oldest < 0
            ? ($"{line}, stamped {message.Count}; node {message.Node} has counted past it, to {wanted}", null)
            : (line, new(Part.Quelet, message.Node, oldest / slots.Length));
    }

    private enum Part
    {
        Quelet,
        Ring,
        Port,
    }

    private readonly record struct Place(Part Part, int Node, int Index);
}
