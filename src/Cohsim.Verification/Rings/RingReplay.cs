using Cohsim.Networks.Aap;
using Cohsim.Verification.Search;

namespace Cohsim.Verification.Rings;

/// <summary>Turns a path of the search into a trace. It runs a new machine, whose counts are never wound back.</summary>
internal sealed class RingReplay(RingMachine machine, StateGraph graph)
{
    private readonly List<RingEvent> _events = [];
    private int _steps;

    public RingTrace ToFailure(SearchFailure failure)
    {
        Follow(failure.State);
        if (failure.Action is not int action)
        {
            List<string> waits = new WaitingBuffers(machine.Rings, machine.HasOutput).Describe();
            return new(
                RingFault.Deadlock, "messages are under way, and none can move", _events,
                [.. Ending(), "What waits for what:", .. waits.Select(line => $"  {line}")], LoopsFrom: null);
        }

        Take(action);
        string problem = $"{machine.NameOf(RingModel.Overtaker(machine)!.Value)} arrives before an earlier command from its port";
        return new(RingFault.Order, problem, _events, [.. Ending()], LoopsFrom: null);
    }

    /// <param name="cycle">Of draining edges, unless a flow starves on it.</param>
    /// <param name="starving">A message of that flow.</param>
    public RingTrace RoundCycle(List<Edge> cycle, Contents? starving)
    {
        Follow(cycle[^1].Target);
        int from = _events.Count + 1;
        foreach (Edge edge in cycle) Take(ActionOf(edge));
        string steps = $"steps {from} to {_events.Count} repeat";
        return starving is { } message
            ? new(RingFault.Starvation, $"no {machine.NameOf(message)} arrives while {steps}", _events, [.. Ending()], from)
            : new(RingFault.NoProgress, $"the rings never empty, since {steps}", _events, [.. Ending()], from);
    }

    private void Follow(int state)
    {
        foreach ((int action, _) in graph.PathTo(state)) Take(action);
    }

    private int ActionOf(Edge edge)
    {
        byte[] before = [.. machine.Save()], wanted = graph.Read(edge.Target);
        for (int action = 0; action >= 0; action = machine.NextAction)
        {
            machine.Step(action);
            machine.Rewind();
            bool suits = !machine.WasWilful && RingModel.LabelOf(machine, action) == edge.Label
                && machine.Save().SequenceEqual(wanted);
            machine.Load(before);
            if (suits) return action;
        }

        throw new InvalidOperationException("An edge of the search cannot be taken again.");
    }

    private void Take(int action)
    {
        List<string> actions = [];
        int node = machine.Node;
        machine.Narrator = actions.Add;
        machine.Step(action);
        machine.Narrator = null;
        if (actions.Count > 0) _events.Add(new(_events.Count + 1, _steps / machine.StepsInCycle, node, actions));
        _steps++;
    }

    private IEnumerable<string> Ending()
    {
        for (int port = 0; port < machine.Ports; port++)
        {
            if (string.Join(", ", machine.Inside(port)) is not "" and var inside)
                yield return $"port {machine.NameOf(port)} {inside}";
        }

        for (int number = 0; number < machine.Rings.Nodes.Length; number++)
        {
            AapNode node = machine.Rings.Nodes[number];
            for (int index = 0; index < AapNode.QueletCount; index++)
            {
                if (node.Quelets[index] is { IsEmpty: false } quelet)
                    yield return $"{AapWording.Quelet(number, index)}: {Names([quelet.First, quelet.Second])}";
            }

            if (Names([.. node.Emergency]) is not "" and var swapped)
                yield return $"node {number}'s emergency registers: {swapped}";
            if (node.Counts != GenerationCounts.AtReset)
                yield return $"node {number} accepts count {node.Counts.Accepting}, and sets {node.Counts.Setting}";
        }

        for (int ring = 0; ring < AapShape.Rings; ring++)
        {
            if (Names(machine.Rings.SlotsOf(ring).ToArray().Select(slot => slot.Message)) is not "" and var carried)
                yield return $"the {AapWording.Ring(ring)} ring: {carried}";
        }
    }

    private string Names(IEnumerable<AapMessage> messages) => string.Join(", ", messages.Where(message => !message.IsEmpty)
        .Select(message => machine.NameOf(Contents.Of(message)) + (message.Count == 0 ? "" : $" stamped {message.Count}")));
}
