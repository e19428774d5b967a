using Cohsim.Engine;
using Cohsim.Machines.Caches;
using Cohsim.Networks;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>
/// Times a line that goes from cache to cache, each of which was waiting for it, as if the first had sent it to all. That is
/// the perfect chaining of Subramaniam and others. The data still takes its path, so no cache has it before its supplier.
/// </summary>
internal sealed class Relays(MemorySystem system)
{
    public static readonly Setting<bool> Enabled = Setting.Flag(
        "ideal.relays", false,
        "A line that a cache passes on unchanged as its own miss ends is timed as if the first cache in that chain had sent it.");

    private static readonly Statistic Passed = new("relays", "messages", "Lines that were passed on in such a chain.");

    private readonly long _delay = system.Clock.TimeOf(system.Controllers.CacheCycles);

    // The first two are by message: when it came to its cache, and the chain of data that is on its way to one.
    private readonly Dictionary<int, long> _arrivals = [];
    private readonly Dictionary<int, Head> _ofMessage = [];
    private readonly Dictionary<(int Tile, long Line), Head> _ofMiss = [];

    public long Relayed { get; private set; }

    public static Relays? From(MemorySystem system)
    {
        Settings settings = system.Machine.Values;
        if (!settings.Get(Enabled)) return null;
        if (system.Machine.IsClustered)
            throw settings.Refuse("bridges relay nothing; turn that off, or take ccc", Enabled, MachineSettings.ProtocolSetting);
        return system.Fabric.TimeOfLine(0, 0) is null
            ? throw settings.Refuse(
                "relays can be timed only on the packet model of a routed or fixed topology; turn that off, or take -m mesh16",
                Enabled, NetworkSettings.Model, NetworkSettings.Shape)
            : new(system);
    }

    /// <summary>A message has come to a cache.</summary>
    public void Arrived(int message)
    {
        ref Envelope envelope = ref system.Fabric.Pool[message];
        _arrivals[message] = system.Events.Now;
        if (_ofMessage.Remove(message, out Head head)) _ofMiss[(envelope.To.Tile, envelope.Line)] = head;
    }

    /// <summary>A cache has no miss open for a line, so whatever it sends from now on begins a new chain.</summary>
    public void Settled(int tile, long line) => _ofMiss.Remove((tile, line));

    /// <summary>Sends a cache's message with data, if that carries a chain on.</summary>
    /// <param name="message">The message.</param>
    /// <param name="probe">The message that it answers, if any.</param>
    /// <param name="frame">The sender's.</param>
    public bool TryPassOn(int message, int probe, in Frame frame)
    {
        (Fabric fabric, long now) = (system.Fabric, system.Events.Now);
        Envelope envelope = fabric.Pool[message];
        if (envelope.To.Part != Part.Cache) return false;
        byte kind = envelope.Body.Kind;
        bool mayHurry = !envelope.IsIdeal && fabric.RoleOf(kind) == MessageRole.Other
            && !fabric.Plan.KeepsOrderIn(fabric.ClassOf(kind));
        if (!mayHurry || frame.Dirty || probe == MessagePool.None
            || !_ofMiss.TryGetValue((envelope.From.Tile, envelope.Line), out Head head))
        {
            _ofMessage[message] = new(envelope.From.Tile, now + _delay);
            return false;
        }

        // The head could not have answered a probe before it came. One that a rule kept never did come.
        long asked = fabric.Pool[probe].From == envelope.From ? now : _arrivals[probe];
        long departure = Math.Max(head.Departure, asked + _delay);
        _ofMessage[message] = head;
        Relayed++;
        fabric.SendAside(message, Math.Max(now, departure + fabric.TimeOfLine(head.Tile, envelope.To.Tile)!.Value));
        return true;
    }

    public void Report(StatGroup stats) => stats.Add(Passed, Relayed);

    /// <summary>The first cache of a chain, and when the line left it.</summary>
    private readonly record struct Head(int Tile, long Departure);
}
