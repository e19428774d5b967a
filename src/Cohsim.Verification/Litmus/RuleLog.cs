using Cohsim.Verification.Model;

namespace Cohsim.Verification.Litmus;

/// <summary>Writes a line for each rule that runs, as in <c>cache 1: IS_D, on Data from home, goes to S</c>.</summary>
internal sealed class RuleLog(BoundProtocol protocol) : IRuleObserver
{
    public List<string> Lines { get; } = [];

    public void Fired(in Firing firing)
    {
        StateFields fields = protocol.RulesOf(firing.Node).Fields;
        string sender = firing.Trigger < Trigger.Read ? $" from {AbstractMemory.NameOf(firing.Incoming.Sender)}" : "";
        string result = firing.Failed ? "fails" : firing.Stalled ? "stalls" : $"goes to {fields.Describe(firing.After)}";
        Lines.Add($"{AbstractMemory.NameOf(firing.Node)}: {fields.Describe(firing.Before)}, "
            + $"on {protocol.NameOf(firing.Trigger)}{sender}, {result}");
    }
}
