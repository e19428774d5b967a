using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

/// <summary>What goes wrong in a rule.</summary>
public enum Slip
{
    None,

    /// <summary>Leaves out the message named by the detail.</summary>
    Drop,

    /// <summary>Sends it twice.</summary>
    Repeat,

    /// <summary>Sends it without its data.</summary>
    Empty,
    CountTooLow,
    CountTooHigh,
    DropData,
    DropCompletion,
    DropSignal,

    /// <summary>Ends in the state named by the detail.</summary>
    EndIn,

    /// <summary>The same, but only if a heuristic gives its unusual answer.</summary>
    RarelyEndIn,
    ForgetSharers,
    ForgetSender,
    Lack,
    Throw,
    Stall,
    ActAndStall,

    /// <summary>The home sends the request back, and the cache asks again.</summary>
    Refuse,

    /// <summary>The same, but only where the home would stall.</summary>
    RefuseWhenBusy,

    /// <summary>Does the right thing, and also sends the message to the home again, twice.</summary>
    Breed,
}

/// <summary>One wrong rule. An event is a message's kind, or read, write, evict or recall; <c>*</c> is any.</summary>
public sealed record Fault(string Node, string State, string Event, Slip Slip, string Detail = "")
{
    public static Fault None { get; } = new("cache", "*", "*", Slip.None);

    /// <summary>The messages that the rule gets wrong, if not all.</summary>
    public Func<Message, bool>? Only { get; init; }
}

/// <summary>Any protocol, with one rule tampered with.</summary>
internal sealed class FaultyProtocol(Protocol sound, Fault fault) : Protocol
{
    public override string Name => $"faulty-{sound.Name}";

    public override string Summary => "Wrong on purpose.";

    public override ProtocolTraits Traits => Declares ?? sound.Traits;

    public ProtocolTraits? Declares { get; init; }

    public bool HidesAsymmetry { get; init; }

    /// <summary>Whether it claims atomic stores, whatever the sound protocol says.</summary>
    public bool HidesNonAtomicStores { get; init; }

    public bool KeepsInvariants { get; init; }

    /// <summary>Sound rules whose messages are declared otherwise.</summary>
    public static FaultyProtocol Redeclaring(Protocol sound, Func<MessageKind, MessageKind> change) =>
        new(sound, Fault.None) { Declares = sound.Traits with { Messages = [.. sound.Traits.Messages.Select(change)] } };

    public override void Bind(Settings settings, IProtocolHost host) => sound.Bind(settings, new Host(this, fault, host));

    private sealed class Host(FaultyProtocol protocol, Fault fault, IProtocolHost host) : IProtocolHost
    {
        public void Caches<TRules, TLine>(TRules rules)
            where TRules : struct, ICacheRules<TLine>
            where TLine : unmanaged =>
            host.Caches<CacheRules<TRules, TLine>, TLine>(new(rules, new(protocol.Traits, fault, "cache", typeof(TLine))));

        public void Homes<TRules, TEntry>(TRules rules)
            where TRules : struct, IHomeRules<TEntry>
            where TEntry : unmanaged =>
            host.Homes<HomeRules<TRules, TEntry>, TEntry>(new(rules, new(protocol.Traits, fault, "home", typeof(TEntry))));

        public void Invariant<TLine, TEntry>(string name, Func<LineView<TLine, TEntry>, bool> holds)
            where TLine : unmanaged
            where TEntry : unmanaged
        {
            if (protocol.KeepsInvariants) host.Invariant(name, holds);
        }

        public void Predictors(Func<PredictorSite, Predictor?> make) => host.Predictors(make);

        public void NonAtomicStores()
        {
            if (!protocol.HidesNonAtomicStores) host.NonAtomicStores();
        }

        public void NotSymmetric()
        {
            if (!protocol.HidesAsymmetry) host.NotSymmetric();
        }
    }

    private readonly struct CacheRules<TRules, TLine>(TRules sound, Saboteur saboteur) : ICacheRules<TLine>
        where TRules : struct, ICacheRules<TLine>
        where TLine : unmanaged
    {
        public Permission PermissionOf(in TLine line) => sound.PermissionOf(line);

        public bool IsAbsent(in TLine line) => sound.IsAbsent(line);

        public void OnAccess<TCache>(ref TCache cache, ref TLine line, bool write)
            where TCache : struct, ICacheContext
        {
            if (saboteur.Begin(cache, line, write ? Trigger.Write : Trigger.Read, default, out Tampering context))
                sound.OnAccess(ref context, ref line, write);
            saboteur.End(context, ref line);
        }

        public void OnEvict<TCache>(ref TCache cache, ref TLine line)
            where TCache : struct, ICacheContext
        {
            if (saboteur.Begin(cache, line, Trigger.Evict, default, out Tampering context)) sound.OnEvict(ref context, ref line);
            saboteur.End(context, ref line);
        }

        public void OnMessage<TCache>(ref TCache cache, ref TLine line, Message message)
            where TCache : struct, ICacheContext
        {
            if (saboteur.Begin(cache, line, (Trigger)message.Kind, message, out Tampering context))
                sound.OnMessage(ref context, ref line, message);
            saboteur.End(context, ref line);
        }
    }

    private readonly struct HomeRules<TRules, TEntry>(TRules sound, Saboteur saboteur) : IHomeRules<TEntry>
        where TRules : struct, IHomeRules<TEntry>
        where TEntry : unmanaged
    {
        public bool IsIdle(in TEntry entry) => sound.IsIdle(entry);

        public bool IsBusy(in TEntry entry) => sound.IsBusy(entry);

        public void OnMessage<THome>(ref THome home, ref TEntry entry, Message message)
            where THome : struct, IHomeContext
        {
            if (saboteur.Begin(home, entry, (Trigger)message.Kind, message, out Tampering context))
                sound.OnMessage(ref context, ref entry, message);
            saboteur.End(context, ref entry);
        }

        public void OnRecall<THome>(ref THome home, ref TEntry entry)
            where THome : struct, IHomeContext
        {
            if (saboteur.Begin(home, entry, Trigger.Recall, default, out Tampering context))
                sound.OnRecall(ref context, ref entry);
            saboteur.End(context, ref entry);
        }
    }
}
