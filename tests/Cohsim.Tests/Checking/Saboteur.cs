using System.Runtime.InteropServices;
using Cohsim.Protocols;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

/// <summary>Applies a fault to the rules of the caches, or of the homes.</summary>
internal sealed class Saboteur
{
    private readonly Slip _slip;
    private readonly bool _retries;
    private readonly StateField? _main;
    private readonly long? _state, _wrongState;
    private readonly Trigger? _trigger;
    private readonly Func<Message, bool>? _only;
    private readonly int _kind;
    private readonly ProtocolTraits _traits;

    public Saboteur(ProtocolTraits traits, Fault fault, string node, Type state)
    {
        (_traits, _only) = (traits, fault.Only);
        _retries = node == "cache" && fault.Slip is Slip.Refuse or Slip.RefuseWhenBusy;
        if (fault.Node != node) return;
        List<string> kinds = [.. traits.Messages.Select(kind => kind.Name)];
        (_slip, _main, _kind) = (fault.Slip, new StateFields(state).Main, kinds.IndexOf(fault.Detail));
        if (fault.State != "*") _state = Convert.ToInt64(Enum.Parse(_main!.Type, fault.State));
        if (_slip is Slip.EndIn or Slip.RarelyEndIn) _wrongState = Convert.ToInt64(Enum.Parse(_main!.Type, fault.Detail));
        if (fault.Event == "*") return;
        _trigger = kinds.Contains(fault.Event) ? (Trigger)kinds.IndexOf(fault.Event) : Enum.Parse<Trigger>(fault.Event, true);
    }

    /// <returns>Whether the sound rule is to run.</returns>
    public bool Begin<TState>(IContext host, TState state, Trigger trigger, Message message, out Tampering context)
        where TState : unmanaged
    {
        bool here = (_trigger ?? trigger) == trigger && (_state is null || _state == _main!.Read(Bytes(ref state)));
        context = new(host, here && _only?.Invoke(message) != false ? _slip : Slip.None, _kind, message);
        if (_retries && trigger < Trigger.Read && _traits.Messages[message.Kind].Role == MessageRole.Request)
            host.Send(NodeId.Home, message);
        else if (context.Slip == Slip.Refuse) host.Send(message.Sender, message);
        else if (context.Slip == Slip.Lack) host.NoRule();
        else if (context.Slip == Slip.Stall) host.Stall();
        else if (context.Slip == Slip.Throw) throw new InvalidOperationException("seeded");
        else return true;
        return false;
    }

    public void End<TState>(Tampering context, ref TState state)
        where TState : unmanaged
    {
        if (context.Slip == Slip.EndIn || (context.Slip == Slip.RarelyEndIn && context.Choose(3, usual: 0) == 2))
            _main!.Write(Bytes(ref state), _wrongState!.Value);
        if (context.Slip == Slip.ForgetSharers) context.Sharers.Clear();
        if (context.Slip == Slip.ForgetSender) context.Sharers.Remove(context.Incoming.Sender);
        if (context.Slip == Slip.ActAndStall) context.Stall();
        for (int copies = context.Slip == Slip.Breed ? 2 : 0; copies > 0; copies--) context.Send(NodeId.Home, context.Incoming);
    }

    private static Span<byte> Bytes<TState>(ref TState state)
        where TState : unmanaged => MemoryMarshal.AsBytes(new Span<TState>(ref state));
}

/// <summary>A context that drops or alters one of a rule's actions.</summary>
internal readonly record struct Tampering(IContext Host, Slip Slip, int Kind, Message Incoming) : ICacheContext, IHomeContext
{
    public NodeId Self => Host.Self;

    public int Caches => Host.Caches;

    public NodeSet Sharers => ((IHomeContext)Host).Sharers;

    public bool Reserves => Cache.Reserves;

    private ICacheContext Cache => (ICacheContext)Host;

    public void Send(NodeId receiver, Message message)
    {
        for (int copies = Copies(message); copies > 0; copies--) Host.Send(receiver, Altered(message));
    }

    public void SendData(NodeId receiver, Message message)
    {
        if (Slip == Slip.Empty && message.Kind == Kind) Host.Send(receiver, message);
        else for (int copies = Copies(message); copies > 0; copies--) Host.SendData(receiver, Altered(message));
    }

    public void Multicast(NodeSet receivers, Message message)
    {
        for (int copies = Copies(message); copies > 0; copies--) Host.Multicast(receivers, message);
    }

    public void MulticastData(NodeSet receivers, Message message)
    {
        if (Slip == Slip.Empty && message.Kind == Kind) Host.Multicast(receivers, message);
        else for (int copies = Copies(message); copies > 0; copies--) Host.MulticastData(receivers, message);
    }

    public void Circulate(Message probe)
    {
        for (int copies = Copies(probe); copies > 0; copies--) Host.Circulate(probe);
    }

    public bool HoldsOff() => Cache.HoldsOff();

    public void Flush(NodeId receiver, Message message)
    {
        for (int copies = Copies(message); copies > 0; copies--) Cache.Flush(receiver, message);
    }

    public void TakeData()
    {
        if (Slip != Slip.DropData) Host.TakeData();
    }

    public void Complete()
    {
        if (Slip != Slip.DropCompletion) Cache.Complete();
    }

    public void Signal(short lines)
    {
        if (Slip != Slip.DropSignal) Host.Signal(lines);
    }

    public void Stall()
    {
        if (Slip == Slip.RefuseWhenBusy) Host.Send(Incoming.Sender, Incoming);
        else Host.Stall();
    }

    public void NoRule() => Host.NoRule();

    public int Choose(int answers, int usual) => Host.Choose(answers, usual);

    public NodeSet NewSet() => Host.NewSet();

    public void Keep(Message message) => Host.Keep(message);

    public NodeSet Predict(int question) => Host.Predict(question);

    public void Learn(int lesson, NodeId node) => Host.Learn(lesson, node);

    public void Count(int counter) => Host.Count(counter);

    public void DiscardData() => Cache.DiscardData();

    public bool StaysUnused(byte times) => Cache.StaysUnused(times);

    public NodeSet SetOf(int index) => Cache.SetOf(index);

    public void SetTimer(Message alarm, Delay delay)
    {
        if (Copies(alarm) > 0) Cache.SetTimer(alarm, delay);
    }

    public void CancelTimer() => Cache.CancelTimer();

    public void RequestBus(Message grant) => Cache.RequestBus(grant);

    public void Broadcast(Message request, Message response) => Cache.Broadcast(request, response);

    public void BroadcastData(Message request, Message response) => Cache.BroadcastData(request, response);

    private int Copies(Message message) => message.Kind != Kind ? 1 : Slip == Slip.Drop ? 0 : Slip == Slip.Repeat ? 2 : 1;

    private Message Altered(Message message) => (message.Kind == Kind ? Slip : Slip.None) switch
    {
        Slip.CountTooLow => message with { Count = (short)Math.Max(0, message.Count - 1) },
        Slip.CountTooHigh => message with { Count = (short)(message.Count + 1) },
        _ => message,
    };
}
