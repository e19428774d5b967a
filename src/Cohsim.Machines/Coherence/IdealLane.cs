using System.Runtime.InteropServices;
using Cohsim.Engine;

namespace Cohsim.Machines.Coherence;

/// <summary>
/// Times the messages of ideal accesses. They go past the network and take no time, but protocols may rely on order,
/// so none overtakes another about its line in the same virtual network between the same two controllers.
/// </summary>
internal sealed class IdealLane(EventQueue events)
{
    private const int FewestToSweep = 256;

    // A protocol may pass something to and fro until a real message arrives, so a long chain must let time go on.
    private const int HopsInNoTime = 32;

    private static readonly Statistic Misses = new(
        "misses", "accesses", "Misses and upgrades of ideal accesses, which all other statistics count as hits.");

    private static readonly Statistic Messages = new(
        "messages", "messages", "Their messages, which no other statistic counts.");

    private readonly Dictionary<Channel, long> _lastArrival = [];

    // The messages in a stepped network, whose arrivals are not known yet.
    private readonly Dictionary<Channel, int> _untimed = [];
    private int _sweepAt = FewestToSweep;
    private long _misses, _messages;

    /// <summary>How long an intervention takes, which is as far as cores may run ahead.</summary>
    public long InterventionTime { get; set; }

    public void CountMiss() => _misses++;

    /// <summary>Counts a broadcast or a probe that took no time.</summary>
    public void CountMessage() => _messages++;

    /// <summary>Whether an ideal message must take the network after all, to stay behind another.</summary>
    public bool MustFollow(in Envelope envelope, int network) => _untimed.ContainsKey(ChannelOf(in envelope, network));

    /// <summary>Notes a message whose arrival will be announced later.</summary>
    public void Foresee(in Envelope envelope, int network) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_untimed, ChannelOf(in envelope, network), out _)++;

    /// <summary>When an ideal message that is sent now arrives.</summary>
    public long ArrivalOf(in Envelope envelope, int network, bool intervenes)
    {
        _messages++;
        long after = _lastArrival.GetValueOrDefault(ChannelOf(in envelope, network));
        bool takesTime = intervenes || envelope.IdealHops % HopsInNoTime == HopsInNoTime - 1;
        return Math.Max(events.Now + (takesTime ? InterventionTime : 0), after);
    }

    /// <summary>Notes the arrival of any message, ideal or not.</summary>
    public void Expect(in Envelope envelope, int network, long time, bool foreseen)
    {
        Channel key = ChannelOf(in envelope, network);
        if (foreseen && --_untimed[key] == 0) _untimed.Remove(key);
        if (time == events.Now) return;
        _lastArrival[key] = Math.Max(time, _lastArrival.GetValueOrDefault(key));
        if (_lastArrival.Count < _sweepAt) return;
        foreach ((Channel old, long arrival) in _lastArrival)
        {
            if (arrival <= events.Now) _lastArrival.Remove(old);
        }

        _sweepAt = Math.Max(FewestToSweep, 2 * _lastArrival.Count);
    }

    public void Report(StatGroup stats)
    {
        stats.Add(Misses, _misses);
        stats.Add(Messages, _messages);
    }

    private static Channel ChannelOf(in Envelope envelope, int network) =>
        new(envelope.Line, envelope.From, envelope.To, network);

    private readonly record struct Channel(long Line, Component From, Component To, int Network);
}
