using System.Numerics;
using Cohsim.Machines.Coherence;
using Cohsim.Protocols;

namespace Cohsim.Machines.Probes;

/// <summary>The latest messages of the whole machine, from which an error picks those of its line.</summary>
internal sealed class MessageHistory(int cores)
{
    private const int MostShown = 24;

    private readonly Arrival[] _ring = new Arrival[BitOperations.RoundUpToPowerOf2((uint)Math.Max(256, cores * 16))];
    private long _count;

    public void Record(long time, in Envelope envelope) =>
        _ring[(int)_count++ & (_ring.Length - 1)] = new(time, envelope.Line, envelope.Body, envelope.From, envelope.To);

    public IEnumerable<(long Time, Envelope Envelope)> Of(long line) =>
        Enumerable.Range(0, (int)Math.Min(_count, _ring.Length))
            .Select(age => _ring[(_count - 1 - age) & (_ring.Length - 1)])
            .Where(arrival => arrival.Line == line && arrival.Body.Kind != (byte)OwnKind.Reminder)
            .Take(MostShown)
            .Reverse()
            .Select(arrival =>
                (arrival.Time, new Envelope { Line = line, Body = arrival.Body, From = arrival.From, To = arrival.To }));

    private readonly record struct Arrival(long Time, long Line, Message Body, Component From, Component To);
}
