using System.Numerics;
using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

// Runs one rule, gives it its context, and holds it to the contract as the timed machine does.
internal sealed partial class AbstractMemory
{
    private const int MostEffects = 1024;

    private readonly List<Effect> _effects = [];
    private readonly byte[] _before;
    private ulong _sharers;
    private int _node, _address;
    private Trigger _trigger;
    private Parcel _incoming;
    private bool _stalled, _failed;

    private ref byte Data => ref _node == Home ? ref HomeOf(_address).Memory : ref LineOf(_node, _address).Copy;

    private bool MayDisturb => _trigger >= Trigger.Read || Protocol.Kinds[(int)_trigger].Role == MessageRole.Intervention;

    /// <summary>Runs the rule for an event on whatever state the node has.</summary>
    /// <returns>False if the rule put the event off.</returns>
    public bool Run(int node, int address, Trigger trigger, Parcel incoming)
    {
        (_node, _address, _trigger, _incoming, _stalled, _failed) = (node, address, trigger, incoming, false, false);
        _effects.Clear();
        RuleRunner rules = Protocol.RulesOf(node);
        Span<byte> state = StateOf(node, address), before = _before.AsSpan(0, state.Length);
        state.CopyTo(before);
        _sharers = HomeOf(address).Sharers;
        bool asked = node != Home && LineOf(node, address).Has(LineStatus.Asked);
        byte status = Invoke(rules, state);
        rules.Fields.ClearPadding(state);
        if (_stalled && (_effects.Count > 0 || _sharers != HomeOf(address).Sharers || !state.SequenceEqual(before)))
            Breach("both acts on and stalls");
        if (!_failed && node == Home) UpdateHome((HomeStatus)status);
        else if (!_failed) UpdateCache((LineStatus)status, asked);

        Observer?.Fired(new()
        {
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
            return rules.Run(this, state, _trigger, _incoming.Body);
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
        ref HomeHeader home = ref HomeOf(_address);
        bool tracked = (status & HomeStatus.Tracked) != 0;
        if (!tracked && _sharers != 0) Breach("is idle, yet has sharers, after");
        if (tracked && home.Status == HomeStatus.Idle && _trigger < Trigger.Read
            && Protocol.Kinds[(int)_trigger].Role != MessageRole.Request)
            Breach("stops being idle, which only a request may cause, on");
        (home.Status, home.Sharers) = (status, (ushort)_sharers);
    }

    private void UpdateCache(LineStatus status, bool asked)
    {
        ref CacheHeader line = ref LineOf(_node, _address);
        Permission before = line.Permission;
        line.Status = (line.Status & ~(LineStatus.Permission | LineStatus.Present)) | status;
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
    }

    private Parcel Compose(int receiver, Message message, bool withData)
    {
        if (message.Kind >= Protocol.Kinds.Length)
            throw new InvalidOperationException($"The protocol declares no message of kind {message.Kind}.");
        var parcel = Parcel.Of(message, _node, receiver, _address, Protocol.Kinds[message.Kind].VirtualNetwork);
        return withData ? parcel.WithData(Data) : parcel;
    }

    private void Send(NodeId receiver, Message message, bool withData)
    {
        Parcel parcel = Compose(receiver.Index, message, withData);
        if (_node != Home && Protocol.Kinds[message.Kind].Role == MessageRole.Intervention && !Protocol.Traits.CachesIntervene)
            Breach("sends an intervention, which the protocol does not declare, on");
        Note(new(EffectKind.Send, parcel));
        Post(parcel);
    }

    private void Multicast(NodeSet receivers, Message message)
    {
        Parcel parcel = Compose(Home, message, withData: false);
        int members = 0;
        for (int cache = 0; cache < Shape.Caches; cache++) members |= receivers.Contains(new(cache)) ? 1 << cache : 0;
        Note(new(EffectKind.Multicast, parcel, members));
        for (; members != 0; members &= members - 1) Post(parcel.To(BitOperations.TrailingZeroCount(members)));
    }

    private void TakeData()
    {
        Note(new(EffectKind.TakeData));
        if (!_incoming.HasData) Breach("takes data that did not come with");
        Data = _incoming.Data;
        if (_node == Home || !WouldHit(_node, _address, write: false)) return;
        if (!LineOf(_node, _address).Has(LineStatus.Asked) && !MayDisturb)
            Breach("changes a copy in use, which only an intervention may, on");
        _client.Updated(_node, _address);
    }

    private void Complete()
    {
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

    /// <summary>The checker's side of the contract.</summary>
    internal readonly struct Context(AbstractMemory memory) : ICacheContext, IHomeContext
    {
        public NodeSet Sharers => new(new(ref memory._sharers), memory.Shape.Caches);

        public void Send(NodeId receiver, Message message) => memory.Send(receiver, message, withData: false);

        public void SendData(NodeId receiver, Message message) => memory.Send(receiver, message, withData: true);

        public void Multicast(NodeSet receivers, Message message) => memory.Multicast(receivers, message);

        public void TakeData() => memory.TakeData();

        public void Complete() => memory.Complete();

        public void Stall() => memory._stalled = true;

        public void NoRule() => memory.NoRule();

        public int Choose(int answers, int usual) => memory.Choose(answers, usual);

        public void RequestBus(Message grant) => memory.RequestBus(grant);

        public void Broadcast(Message request, Message response) => memory.Broadcast(request, response, withData: false);

        public void BroadcastData(Message request, Message response) => memory.Broadcast(request, response, withData: true);

        public void Signal(short lines) => memory.Signal(lines);

        public void Flush(NodeId receiver, Message message) => memory.Flush(receiver, message);
    }
}
