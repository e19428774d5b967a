using Cohsim.Engine;
using Cohsim.Machines.Clusters;
using Cohsim.Machines.Coherence;
using Cohsim.Protocols;

namespace Cohsim.Machines.Engines;

/// <summary>
/// A tile's coherence controller: it turns what comes for the home and the bridge into jobs for the engines, and does each job
/// that has passed them. To the protocol that is a longer way through the network, in the order that the network would keep.
/// </summary>
internal sealed class NodeController
{
    // Channels of jobs: one for each virtual network at the home, and at the bridge, and one for the buses' requests.
    private const int FirstOfHome = 1, FirstOfBridge = 9, OfGrants = 17;

    private static readonly Statistic
        Bounces = new("bounces", "messages", "Requests for a busy line that went back to their senders."),
        Replays = new("replays", "jobs", "Times that an engine came back to the requests buffered for a line.");

    private readonly MemorySystem _system;
    private readonly EngineSettings _settings;
    private readonly Fabric _fabric;
    private readonly HomeController _home;
    private readonly Bridge? _bridge;
    private readonly SnoopingBus? _bus;
    private readonly PendingBuffer _homeBuffer;
    private readonly PendingBuffer? _ownBuffer;
    private readonly HashSet<int> _bouncedHere = [];

    // A bit for each virtual network that carries requests or interventions. All its messages queue with those.
    private readonly int _requestClasses;
    private long _bounces, _replays;

    public NodeController(MemorySystem system, HomeController home, Domain? cluster)
    {
        (_system, _settings, _fabric, _home) = (system, system.Engines!, system.Fabric, home);
        (_bridge, _bus) = (cluster?.Bridge, cluster?.Bus);
        _homeBuffer = new(_settings.HomeEntries, home.IsBusyWith);
        _ownBuffer = _bridge is null ? null : new(_settings.OwnEntries, _bridge.IsBusyWith);
        foreach (MessageKind kind in system.Outer.Traits.Messages.Where(kind => kind.Role != MessageRole.Other))
            _requestClasses |= 1 << kind.VirtualNetwork;
        Engines = new(system, home.Self.Tile, Run);
    }

    public ProtocolEngines Engines { get; }

    /// <summary>Whether a message that has come over the network to this tile is for an engine, which then has it.</summary>
    /// <remarks>What a bridge and its own home tell each other, and memory's answers, belong to jobs that are done.</remarks>
    public bool Takes(int message)
    {
        Envelope envelope = _fabric.Pool[message];
        if (_bouncedHere.Remove(message))
        {
            Engines.Submit(new(Errand.Resend, envelope.Line, message));
            return true;
        }

        bool forHome = envelope.To.Part == Part.Home;
        if (envelope.Body.Kind >= (byte)OwnKind.MemoryRead) return false;
        if (_bridge is null ? !forHome : envelope.From.Tile == envelope.To.Tile) return false;
        (int network, MessageRole role) = (_fabric.ClassOf(envelope.Body.Kind), _fabric.RoleOf(envelope.Body.Kind));
        bool isRequest = forHome && role == MessageRole.Request;
        Engines.Submit(new(Errand.Deliver, envelope.Line, message)
        {
            Input = (_requestClasses >> network & 1) != 0 ? Job.Network : Job.Responses,
            Channel = (forHome ? FirstOfHome : FirstOfBridge) + network,
            Lookups = role == MessageRole.Other ? Lookups.None : forHome ? Lookups.Directory : TagsOf(envelope.Line),
            Buffer = isRequest ? _homeBuffer : null,
            MayBounce = isRequest && _settings.Bounces,
        });
        return true;
    }

    /// <summary>Takes a line that a bus has brought the bridge. Its transaction stays open until the bridge has it.</summary>
    public void TakeFromBus(int message)
    {
        long line = _bridge!.Inner.LineOf(message);
        _bus!.Sent(line, 1);
        SubmitResponse(new(Errand.TakeFromBus, line, message), _system.Events.Now);
    }

    /// <summary>Takes a job that a request on a bus has caused.</summary>
    public void SubmitRequest(Job job, int bus) => Engines.Submit(job with
    {
        Input = Job.FirstBus + bus,
        Channel = job.Errand == Errand.Admit ? OfGrants : 0,
        Lookups = TagsOf(job.Line) | (_system.HomeOf(job.Line) == _home ? Lookups.Directory : Lookups.None),
        Buffer = job.Errand == Errand.Admit ? _ownBuffer : null,
    });

    /// <summary>Takes a job that a response causes, which is on a bus at some time.</summary>
    public void SubmitResponse(Job job, long time) => Engines.Submit(job, time + _settings.BusTime);

    /// <summary>Has an engine come back to a line whose transaction has ended.</summary>
    public void Replay(long line) => Engines.Submit(new(Errand.Replay, line) { Input = Job.Network });

    public void Report(StatGroup stats, long now)
    {
        Engines.Report(stats, now);
        stats.Add(Bounces, _bounces);
        stats.Add(Replays, _replays);
    }

    private Lookups TagsOf(long line) => _bridge!.Caches(line) ? Lookups.Tags : Lookups.None;

    private void Run(Job job)
    {
        switch (job.Errand)
        {
            case Errand.Deliver when _fabric.Pool[job.Message].To.Part != Part.Home:
                _bridge!.Receive(_bridge.Outer.Self, job.Message);
                break;
            case Errand.Deliver when !job.MayBounce: _home.Receive(job.Message); break;
            case Errand.Deliver:
                if (job.MustBounce || !_home.TryReceive(job.Message)) Bounce(job.Message);
                break;
            case Errand.Resend: TurnRound(job.Message); break;
            case Errand.Replay:
                _replays++;
                _home.Replay(job.Line);
                break;
            case Errand.Admit: _bridge!.Consider(job.Message); break;
            case Errand.TakeFromBus: _bus!.HandToBridge(job.Message); break;
            case Errand.PutOnBus: _bridge!.PutOnBus(job.Message); break;
            case Errand.Settle: _bridge!.SettleNow(job.Line); break;
            case Errand.Absorb: break;
        }
    }

    private void Bounce(int request)
    {
        _bounces++;
        _system.Nodes![_fabric.Pool[request].From.Tile]._bouncedHere.Add(request);
        TurnRound(request);
    }

    private void TurnRound(int message)
    {
        ref Envelope envelope = ref _fabric.Pool[message];
        (envelope.From, envelope.To) = (envelope.To, envelope.From);
        _fabric.Send(message, _system.Events.Now + _system.Controllers.HomeLatency);
    }
}
