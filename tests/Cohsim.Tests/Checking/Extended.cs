using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Directories;

namespace Cohsim.Tests.Checking;

public enum Misuse
{
    None,
    TrustHint,
    StallHint,
    StallAlarm,
    CountInHint,
    FailOnPrediction,
    RingForEver,
}

/// <summary>dir-msi, whose misses also set a timer and send hints that it has no need of.</summary>
internal sealed class Extended : Protocol
{
    private const int Alarms = 0, Kept = 1, Repeats = 2;

    private static readonly ProtocolTraits Plain = DirectoryProtocol.Msi.Traits;

    private static readonly Message Hint = Extra(0), Alarm = Extra(1), Echo = Extra(2), Gossip = Extra(3);

    public override string Name => "extended";

    public override string Summary => "For the tests.";

    public Delay? Timer { get; init; }

    /// <summary>What the predictors learn. Without it there are none.</summary>
    public List<string>? Heard { get; init; }

    public bool Remembers { get; init; }

    /// <summary>Whether each miss sends its own cache a message that is never answered.</summary>
    public bool Gossips { get; init; }

    public int? Backlog { get; init; }

    public Misuse Misuse { get; init; }

    public override ProtocolTraits Traits => field ??= Plain with
    {
        VirtualNetworks = [.. Plain.VirtualNetworks, "extra"],
        Messages =
        [
            .. Plain.Messages, new("Hint", 3) { Hint = HintRoute.RequesterToCaches, TakesNote = true }, new("Alarm", 3),
            new("Echo", 3), new("Gossip", 3),
        ],
        Counters = [new("alarms", "", ""), new("kept", "", ""), new("repeats", "", "")],
        CacheSets = 1,
        RemembersAbsentLines = Remembers,
        Backlog = Backlog,
        StarvationFree = false,
    };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<Rules, CacheLine>(new(new(owned: false, silent: true), this));
        host.Homes<HomeRules, HomeEntry>(new(exclusive: false, SharerEncoding.From(settings)));
        if (Heard is not null) host.Predictors(site => new Everybody(site.Self, Heard));
    }

    private static Message Extra(int number) => new() { Kind = (byte)(Plain.Messages.Count + number) };

    private sealed class Everybody(NodeId self, List<string> heard) : Predictor
    {
        public override void Predict(in Occasion occasion, int question, NodeSet answer) => answer.AddAll();

        public override void Learn(in Occasion occasion, int lesson, NodeId node) =>
            heard.Add($"{self}: line {occasion.Line} from {node}, note {(occasion.HasNote ? occasion.Note.First : "none")}");

        public override bool Enclose(in Occasion occasion, Message message, NodeSet note)
        {
            note.Add(self);
            return true;
        }
    }

    private readonly struct Rules(CacheRules plain, Extended protocol) : ICacheRules<CacheLine>
    {
        public Permission PermissionOf(in CacheLine line) => plain.PermissionOf(line);

        public bool IsAbsent(in CacheLine line) => plain.IsAbsent(line);

        public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
            where TCache : struct, ICacheContext
        {
            plain.OnAccess(ref cache, ref line, write);
            NodeSet guess = cache.Predict(0);
            if (protocol.Misuse == Misuse.FailOnPrediction && !guess.IsEmpty) cache.NoRule();
            cache.Multicast(guess, Hint with { Requester = cache.Self, Flag = protocol.Misuse == Misuse.CountInHint });
            if (protocol.Timer is { } delay) cache.SetTimer(Alarm, delay);
            if (protocol.Gossips) cache.Send(cache.Self, Gossip with { Requester = cache.Self });
        }

        public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
            where TCache : struct, ICacheContext => plain.OnEvict(ref cache, ref line);

        public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
            where TCache : struct, ICacheContext
        {
            if (message.Kind == Hint.Kind) OnHint(ref cache, ref line, message.Requester);
            else if (message.Kind == Alarm.Kind) OnAlarm(ref cache);
            else if (message.Kind == Echo.Kind) cache.Count(Kept);
            else if (message.Kind != Gossip.Kind) OnOther(ref cache, ref line, message);
        }

        private void OnOther<TCache>(ref TCache cache, ref CacheLine line, Message message)
            where TCache : struct, ICacheContext
        {
            CacheState before = line.State;
            plain.OnMessage(ref cache, ref line, message);
            if (line.State != before && line.State is CacheState.S or CacheState.M && protocol.Misuse != Misuse.RingForEver)
                cache.CancelTimer();
        }

        private void OnHint<TCache>(ref TCache cache, ref CacheLine line, NodeId requester)
            where TCache : struct, ICacheContext
        {
            cache.Learn(0, requester);
            if (cache.SetOf(0).Contains(requester)) cache.Count(Repeats);
            if (protocol.Misuse == Misuse.StallHint) cache.Stall();
            else if (protocol.Misuse == Misuse.TrustHint && line.State == CacheState.S) line.State = CacheState.I;
            else if (protocol.Heard is not null) cache.SetOf(0).Add(requester);
        }

        private void OnAlarm<TCache>(ref TCache cache)
            where TCache : struct, ICacheContext
        {
            cache.Count(Alarms);
            if (protocol.Misuse == Misuse.StallAlarm) cache.Stall();
            else if (protocol.Misuse == Misuse.RingForEver) cache.SetTimer(Alarm, new(1));
            else cache.Keep(Echo with { Requester = cache.Self });
        }
    }
}
