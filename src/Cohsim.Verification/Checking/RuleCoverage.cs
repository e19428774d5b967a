using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>Who has a table of rules.</summary>
internal enum Party
{
    Cache,
    Bridge,
    Home,
}

/// <summary>A cell of a protocol's table.</summary>
/// <param name="Party">Whose table it is in.</param>
/// <param name="State">The value of the enum that names the state.</param>
/// <param name="Trigger">The event.</param>
internal readonly record struct Cell(Party Party, long State, Trigger Trigger);

/// <summary>One way in which the rule of a cell was seen to act.</summary>
internal sealed record Rule(Cell Cell, string State, string Event, string Actions, string Next)
{
    public bool Fired { get; init; } = true;
}

/// <summary>Notes each way in which a rule acts. It sees every step, so it makes words only for what is new.</summary>
internal sealed class RuleCoverage(BoundProtocol protocol) : IRuleObserver
{
    private const int Home = -1, Requester = -2, Sender = -3, Other = -4, Peer = -5;

    private readonly ulong[] _recent = new ulong[4096];
    private readonly HashSet<ulong> _seen = [];

    public List<Rule> Rules { get; } = [];

    public void Fired(in Firing firing)
    {
        if (firing.Failed) return;
        StateFields fields = protocol.RulesOf(firing.Node).Fields;
        Party party = firing.Node == AbstractMemory.Home ? Party.Home
            : AbstractMemory.IsBridge(firing.Node) ? Party.Bridge
            : Party.Cache;
        Cell cell = new(party, fields.Main?.Read(firing.Before) ?? 0, firing.Trigger);
        ulong hash = Mix(Mix(0, cell.State), fields.Main?.Read(firing.After) ?? 0);
        hash = Mix(hash, ((long)cell.Trigger << 3) + (2 * (int)party) + (firing.Stalled ? 1 : 0) + 8);
        foreach (Effect effect in firing.Effects)
        {
            Parcel sent = effect.Parcel;
            long what = effect.Kind == EffectKind.Signal ? effect.Detail : (sent.Kind * 2) + (sent.HasData ? 1 : 0);
            hash = Mix(hash, (what << 24) + ((long)effect.Kind << 16) + RoleOf(effect, in firing, fields));
        }

        ref ulong recent = ref _recent[hash >> 52];
        if (recent != hash && _seen.Add(recent = hash)) Rules.Add(Describe(cell, in firing, fields));
    }

    private static ulong Mix(ulong hash, long value) => (ulong.RotateLeft(hash, 23) + (ulong)value) * 0x9E3779B97F4A7C15;

    /// <summary>How the rule may have known the receiver: one of the constants, or the offset of a field of its state.</summary>
    private static int RoleOf(Effect effect, in Firing firing, StateFields fields)
    {
        if (effect.Kind is not (EffectKind.Send or EffectKind.Flush)) return Home;
        int receiver = firing.Memory.IdOf(effect.Parcel.Receiver, firing.Memory.Protocol.IsOuter(effect.Parcel.Kind)).Index;
        if (receiver == AbstractMemory.Home) return Home;
        if (receiver == firing.Incoming.Requester) return Requester;
        if (effect.Parcel.Receiver == firing.Incoming.Sender) return Sender;
        if (receiver == firing.Incoming.Peer) return Peer;
        foreach (int at in fields.NodeOffsets)
        {
            if (firing.Before[at] == receiver + 1) return at;
        }

        return Other;
    }

    private Rule Describe(Cell cell, in Firing firing, StateFields fields)
    {
        List<string> actions = [];
        foreach (Effect effect in firing.Effects)
        {
            string receivers = RoleOf(effect, in firing, fields) switch
            {
                Home => effect.Kind != EffectKind.Multicast ? "home" : cell.Party == Party.Cache ? "other caches" : "sharers",
                Peer => "peer",
                Requester => "requester",
                Sender => "sender",
                Other => "a cache",
                int offset => fields.All.First(field => field.Offset == offset).Name,
            };
            string message = protocol.NameOf((Trigger)effect.Parcel.Kind) + (effect.Parcel.HasData ? "+data" : "");
            actions.Add(Wording.Action(effect, message, receivers));
        }

        if (firing.Stalled) actions.Add("stall");
        (string before, string after) = (fields.NameOf(firing.Before), fields.NameOf(firing.After));
        return new(cell, before, protocol.NameOf(cell.Trigger), string.Join("; ", actions), after);
    }
}
