namespace Cohsim.Networks.Aap;

/// <summary>Words for the parts of the rings, and for what a node does.</summary>
internal static class AapWording
{
    public static string Ring(int ring) => ring == AapShape.Clockwise ? "clockwise" : "counterclockwise";

    public static string Quelet(int node, int quelet) => quelet switch
    {
        < AapNode.FirstPortIn => $"node {node}'s {Ring(quelet)} ring-in",
        < AapNode.FirstPortOut => $"node {node}'s port-in {quelet - AapNode.FirstPortIn}",
        _ => $"node {node}'s port-out {quelet - AapNode.FirstPortOut}",
    };

    /// <summary>What follows the message's name in a sentence.</summary>
    public static string Event(AapEvent what, AapMessage message, int node, int where) => what switch
    {
        AapEvent.FromPort => $"enters node {node}'s port-in {where}",
        AapEvent.Swapped => $"enters node {node}'s emergency register {where}",
        AapEvent.OntoRing => $"leaves node {node} on the {Ring(where)} ring",
        AapEvent.Exchanged => $"leaves node {node} on the {Ring(where)} ring, in exchange",
        AapEvent.Detoured => $"leaves node {node} on the {Ring(where)} ring, in exchange and the long way round",
        AapEvent.OffRing => $"is taken off the {Ring(where)} ring by node {node}",
        AapEvent.Stamped => $"is refused by node {node}, and stamped {message.Count}",
        AapEvent.NoRoom => $"passes node {node}, which has no room",
        AapEvent.PassedOver => $"is passed over by node {node}, which waits for an earlier command",
        AapEvent.ToPortOut => $"enters node {node}'s port-out {where}",
        _ => $"reaches port {node}.{where}",
    };
}
