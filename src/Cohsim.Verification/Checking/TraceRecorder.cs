using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>Writes down the steps of a counterexample.</summary>
internal sealed class TraceRecorder(Stepper stepper) : IRuleObserver
{
    private readonly AbstractMemory _memory = stepper.Memory;
    private readonly BoundProtocol _protocol = stepper.Memory.Protocol;
    private readonly List<TraceEvent> _events = [];

    public int Steps { get; private set; }

    /// <summary>Takes the stepper's present step again, and watches it.</summary>
    public void RecordStep()
    {
        Steps++;
        _memory.Observer = this;
        stepper.Repeat();
        _memory.Observer = null;
        if (_events.Count == 0 || _events[^1].Step != Steps) RecordStepWithoutRule();
    }

    public Counterexample Finish(Violation violation) => new(violation, _events, [.. Ending()]);

    public void Fired(in Firing firing)
    {
        StateFields fields = _protocol.RulesOf(firing.Node).Fields;
        bool isMessage = firing.Trigger < Trigger.Read;
        List<string> actions = [];
        foreach (Effect effect in firing.Effects)
        {
            if (effect is not { Kind: EffectKind.Multicast, Detail: 0 }) actions.Add(Describe(effect));
        }

        if (firing.Stalled) actions.Add("stall");
        if (firing.Failed) actions.Add(_memory.Fault?.Kind == ViolationKind.Exception ? "throw" : "no rule");
        bool fromBus = stepper.Move is { Access: null, Action.Kind: ActionKind.Grant } && firing.Node == stepper.Move.Action.Node;
        _events.Add(new(Steps, firing.Node, firing.Address, _protocol.NameOf(firing.Trigger))
        {
            Sender = isMessage ? firing.Incoming.Sender : null,
            IsLocal = !isMessage || fromBus || firing.Incoming.Place is not (Place.Network or Place.Ring),
            Before = fields.Describe(firing.Before),
            After = fields.Describe(firing.After),
            State = fields.NameOf(firing.After),
            Actions = actions,
        });
    }

    private string Describe(Effect effect)
    {
        if (effect.Kind is EffectKind.Read or EffectKind.Write)
        {
            string value = AbstractMemory.ValueText((byte)effect.Detail);
            return effect.Kind == EffectKind.Write ? $"write {value}" : $"read {value}";
        }

        IEnumerable<int> receivers = effect.Kind == EffectKind.Multicast
            ? Enumerable.Range(0, Parcel.Nodes).Where(node => (effect.Detail >> node & 1) != 0)
            : [effect.Parcel.Receiver];
        return Wording.Action(
            effect, Wording.Message(_protocol, effect.Parcel), string.Join(" and ", receivers.Select(AbstractMemory.NameOf)));
    }

    private void RecordStepWithoutRule()
    {
        ((ActionKind kind, int node, int address, _), Trigger? access) = stepper.Move;
        bool queued = access is null && kind == ActionKind.Deliver;
        (string name, string action) = queued
            ? (_protocol.NameOf((Trigger)stepper.Parcel.Kind), WhyNoRule(stepper.Parcel.Place))
            : access is null ? ("resume", "needs no rule any more") : ("write", $"write {_memory.LastWritten(address)}, a hit");
        _events.Add(new(Steps, node, address, name)
        {
            Sender = queued ? stepper.Parcel.Sender : null,
            IsLocal = !queued,
            Before = _memory.Describe(node, address),
            After = _memory.Describe(node, address),
            State = _memory.StateName(node, address),
            Actions = [action],
        });
    }

    private static string WhyNoRule(Place message) => message == Place.Ring ? "pass" : "wait behind a stalled message";

    private IEnumerable<string> Ending()
    {
        for (int address = 0; address < _memory.Shape.Addresses; address++)
        {
            string line = _memory.Shape.Addresses == 1 ? "" : $"line {Wording.Line(address)}, ";
            for (int cache = 0; cache < _memory.Shape.Caches; cache++)
            {
                byte copy = AbstractMemory.ValueOf(_memory.LineOf(cache, address).Copy);
                yield return $"{line}cache {cache}: {_memory.Describe(cache, address)}"
                    + (copy == AbstractMemory.Garbage ? "" : $", holding {copy}")
                    + string.Concat(_memory.SetsOf(cache, address).ToArray()
                        .Select((set, index) => set == 0 ? "" : $", set {index} {Wording.Set(set)}"));
            }

            foreach (int bridge in Enumerable.Range(AbstractMemory.FirstBridge, _memory.Clusters))
            {
                byte copy = AbstractMemory.ValueOf(_memory.HeaderOf(bridge, address).Memory);
                yield return $"{line}{AbstractMemory.NameOf(bridge)}: {_memory.Describe(bridge, address)}"
                    + (copy == AbstractMemory.Garbage ? "" : $", holding {copy}");
            }

            HomeHeader home = _memory.HomeOf(address);
            yield return $"{line}home: {_memory.Describe(AbstractMemory.Home, address)}, "
                + (home.Sharers == 0 ? "" : $"sharers {Wording.Set(home.Sharers)}, ")
                + $"memory holding {AbstractMemory.ValueText(AbstractMemory.ValueOf(home.Memory))}";
            foreach (Parcel parcel in _memory.Messages.ToArray().Where(parcel => parcel.Address == address))
            {
                (string from, string to) = (AbstractMemory.NameOf(parcel.Sender), AbstractMemory.NameOf(parcel.Receiver));
                yield return line + parcel.Place switch
                {
                    Place.Network => $"under way: {Wording.Message(_protocol, parcel)} from {from} to {to}",
                    Place.Stalled => $"stalled at {to}: {Wording.Message(_protocol, parcel)} from {from}",
                    Place.Ring => $"on the ring before {to}: {Wording.Message(_protocol, parcel)} from {from}",
                    Place.Timer => $"timer at {to}: {Wording.Message(_protocol, parcel)}",
                    _ => $"waiting for the bus: {to}",
                };
            }
        }
    }
}
