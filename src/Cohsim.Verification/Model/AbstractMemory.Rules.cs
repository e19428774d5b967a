using System.Numerics;
using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

// Runs one rule, does what it asks, and holds it to the contract as the timed machine does.
internal sealed partial class AbstractMemory
{
    private const int MostEffects = 1024;

    private readonly List<Effect> _effects = [];
    private readonly byte[] _before;
    private readonly ulong[] _sets;
    private ulong _sharers, _spareSet;
    private int _node, _address;
    private Trigger _trigger;
    private Parcel _incoming;
    private bool _stalled, _failed;

    // Whether the last rule did anything but send hints.
    private bool _acted;

    /// <summary>Whether the last rule ran to its end and did nothing but send hints.</summary>
    public bool DidNothing => !_acted && !_stalled && Fault is null;

    private ref byte Data =>
        ref IsHomeOrBridge(_node) ? ref HeaderOf(_node, _address).Memory : ref LineOf(_node, _address).Copy;

    private bool MayDisturb => _trigger >= Trigger.Read || Protocol.Kinds[(int)_trigger].Role == MessageRole.Intervention;

    /// <summary>Runs the rule for an event on whatever state the node has.</summary>
    /// <returns>False if the rule put the event off.</returns>
    public bool Run(int node, int address, Trigger trigger, Parcel incoming)
    {
        (_node, _address, _trigger, _incoming, _stalled, _failed) = (node, address, trigger, incoming, false, false);
        _effects.Clear();
        _acted = false;
        RuleRunner rules = Protocol.RulesOf(node);
        Span<byte> state = StateOf(node, address), before = _before.AsSpan(0, state.Length);
        state.CopyTo(before);
        _sharers = HeaderOf(node, address).Sharers;
        Span<ushort> sets = IsHomeOrBridge(node) || _sets.Length == 0 ? [] : SetsOf(node, address);
        for (int index = 0; index < sets.Length; index++) _sets[index] = sets[index];
        bool asked = !IsHomeOrBridge(node) && LineOf(node, address).Has(LineStatus.Asked);
        byte status = Invoke(rules, state);
        rules.Fields.ClearPadding(state);
        _acted |= _sharers != HeaderOf(node, address).Sharers || !state.SequenceEqual(before);
        for (int index = 0; index < sets.Length; index++)
            (_acted, sets[index]) = (_acted || sets[index] != _sets[index], (ushort)_sets[index]);
        if (_stalled && (_acted || _effects.Count > 0) && !IsBridge(node)) Breach("both acts on and stalls");
        if (!_failed && IsHomeOrBridge(node)) UpdateHome((HomeStatus)status);
        else if (!_failed) UpdateCache((LineStatus)status, asked);

        Observer?.Fired(new()
        {
            Memory = this,
            Node = node,
            Address = address,
            Trigger = trigger,
            Incoming = incoming,
            Before = before,
            After = state,
            Effects = CollectionsMarshal.AsSpan(_effects),
            Stalled = _stalled,
            Failed = _failed,
        });
        return !_stalled;
    }

    private byte Invoke(RuleRunner rules, Span<byte> state)
    {
        try
        {
            return rules.Run(this, state, _trigger, BodyOf(_incoming));
        }
        catch (Exception problem) when (problem is not OutOfMemoryException)
        {
            _failed = true;
            Report(ViolationKind.Exception, Explain(Situation("throws on"), problem));
            return 0;
        }
    }

    // The guards around a plug-in have already said which rule it was, and where in its source.
    private static string Explain(string situation, Exception problem) =>
        problem is SimulationException ? problem.Message : $"{situation}: {problem.GetType().Name}: {problem.Message}";

    private void UpdateHome(HomeStatus status)
    {
        ref HomeHeader home = ref HeaderOf(_node, _address);
        bool tracked = (status & HomeStatus.Tracked) != 0;
        if (!tracked && _sharers != 0) Breach("is idle, yet has sharers, after");
        if (tracked && home.Status == HomeStatus.Idle && _trigger < Trigger.Read && !_snooping
            && _incoming.Place != Place.Arbiter
            && Protocol.Kinds[(int)_trigger].Role != MessageRole.Request)
            Breach("stops being idle, which only a request may cause, on");
        (home.Status, home.Sharers) = (status, (ushort)_sharers);
    }

    private void UpdateCache(LineStatus status, bool asked)
    {
        ref CacheHeader line = ref LineOf(_node, _address);
        Permission before = line.Permission;
        line.Status = (line.Status & ~(LineStatus.Permission | LineStatus.Present)) | status;
        if (line.Permission == Permission.None && Protocol.Traits.DataNeedsPermission) line.Copy = 0;
        if (line.Permission >= before || line.Has(LineStatus.Leaving)) return;
        if (!asked && !MayDisturb) Breach("changes a copy in use, which only an intervention may, on");
        _client.Downgraded(_node, _address, line.Permission);
    }

    private void Breach(string fault) => Report(ViolationKind.Contract, Situation(fault));

    private string Situation(string fault)
    {
        string trigger = _trigger switch
        {
            Trigger.Evict => "an eviction",
            >= Trigger.Read => $"a {Protocol.NameOf(_trigger)}",
            _ => $"{Protocol.NameOf(_trigger)} from {NameOf(_incoming.Sender)}",
        };
        return $"{NameOf(_node)} in state {Protocol.RulesOf(_node).Fields.Describe(_before)} {fault} {trigger}";
    }

    private void Note(Effect effect)
    {
        if (_effects.Count == MostEffects) throw new InvalidOperationException($"The rule took over {MostEffects} actions.");
        _effects.Add(effect);
        _acted |= effect.Kind is not (EffectKind.Send or EffectKind.Multicast) || !IsHint(effect.Parcel);
    }

    private NodeSet SetIn(ref ulong bits, bool outer = false) => new(new(ref bits), NodesOn(outer));

    private NodeSet NewSet(bool outer)
    {
        _spareSet = 0;
        return SetIn(ref _spareSet, outer);
    }

    private Parcel Compose(int receiver, Message message, bool withData)
    {
        if (message.Kind >= Protocol.Kinds.Length)
            throw new InvalidOperationException($"The protocol declares no message of kind {message.Kind}.");
        var parcel = Parcel.Of(message, _node, receiver, _address, Protocol.Kinds[message.Kind].VirtualNetwork);
        return withData ? parcel.WithData(Data) : parcel;
    }

    private void Send(NodeId receiver, Message message, bool outer, bool withData)
    {
        Parcel parcel = Compose(NodeOf(receiver, outer), Lifted(message, outer), withData);
        Note(new(EffectKind.Send, parcel));
        Dispatch(parcel);
    }

    private void RequireDeclared(Parcel parcel)
    {
        if (Protocol.Kinds[parcel.Kind].Role == MessageRole.Intervention && !Protocol.Traits.CachesIntervene
            && !IdOf(_node, Protocol.IsOuter(parcel.Kind)).IsHome)
            Breach("sends an intervention, which the protocol does not declare, on");
    }

    private void Dispatch(Parcel parcel)
    {
        RequireDeclared(parcel);
        if (IsHint(parcel)) LoseHint(parcel);
        else Post(parcel);
    }

    private void Keep(Message message)
    {
        if (_trigger >= Trigger.Read) Breach("keeps a message, which only the rule for a message may, on");
        Parcel parcel = Compose(_node, message, withData: false).At(Place.Stalled);
        if (_channels.IsInSingleQueue(parcel)) Breach("keeps a message of the network with a single queue, on");
        Note(new(EffectKind.Keep, parcel));
        Post(parcel);
    }

    private void Multicast(NodeSet receivers, Message message, bool outer, bool withData)
    {
        Parcel parcel = Compose(Home, Lifted(message, outer), withData);
        int members = 0;
        for (NodeId cache = receivers.First; !cache.IsHome; cache = receivers.After(cache)) members |= 1 << NodeOf(cache, outer);
        Note(new(EffectKind.Multicast, parcel, members));
        for (; members != 0; members &= members - 1) Dispatch(parcel.To(BitOperations.TrailingZeroCount(members)));
    }

    private void TakeData()
    {
        Note(new(EffectKind.TakeData));
        if (!_incoming.HasData) Breach("takes data that did not come with");
        Data = _incoming.Data;
        if (IsHomeOrBridge(_node) || !WouldHit(_node, _address, write: false)) return;
        if (!LineOf(_node, _address).Has(LineStatus.Asked) && !MayDisturb)
            Breach("changes a copy in use, which only an intervention may, on");
        _client.Updated(_node, _address);
    }

    private void Complete()
    {
        if (IsBridge(_node)) return;
        ref CacheHeader line = ref LineOf(_node, _address);
        if (!line.Has(LineStatus.Asked))
        {
            Note(new(EffectKind.Read, Detail: Garbage));
            Breach("completes an access that nobody waits for, on");
            return;
        }

        bool write = line.Has(LineStatus.Writing);
        line.Status &= ~(LineStatus.Open | LineStatus.Asked);
        Note(new(write ? EffectKind.Write : EffectKind.Read, Detail: Perform(_node, _address, write)));
    }

    private void NoRule()
    {
        _failed = true;
        Report(ViolationKind.MissingRule, Situation("has no rule for"));
    }

    private int Choose(int answers, int usual) => usual >= 0 && usual < answers
        ? _client.Choose(answers, usual)
        : throw new InvalidOperationException($"The usual answer, {usual}, is not one of the {answers} answers.");
}
