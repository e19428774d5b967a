using Cohsim.Engine;
using Cohsim.Machines.Coherence;
using Cohsim.Protocols;

namespace Cohsim.Machines.Memory;

/// <summary>Memory with a fixed latency, behind a channel that carries one line at a time, first come first served.</summary>
internal sealed class MemoryController
{
    public static readonly Setting<Duration> Latency = Setting.Duration(
        "memory.latency", "50ns", 0, 1_000_000, "Time to read or write a line, without its transfer or any queueing.");

    private static readonly Setting<long> Bandwidth = Setting.Size(
        "memory.bandwidth", "16GB", "1MB", "16TB", "Bytes that one memory controller transfers in a second.");

    private static readonly Statistic Reads = new("reads", "lines", "Lines read from memory.");
    private static readonly Statistic Writes = new("writes", "lines", "Lines written to memory.");
    private static readonly Statistic Use = new("use", "fraction", "Share of the time that a controller's channel was occupied.");

    private readonly MemorySystem _system;
    private readonly long _latency;
    private readonly long _transfer;
    private long _freeAt;
    private long _reads, _writes;

    public MemoryController(MemorySystem system)
    {
        _system = system;
        _latency = system.Machine.Time(Latency);
        long bandwidth = system.Machine.Values.Get(Bandwidth);
        _transfer = ((system.Machine.LineBytes * Clock.PicosecondsPerSecond) + bandwidth - 1) / bandwidth;
    }

    public static IReadOnlyList<Setting> Settings => [Latency, Bandwidth];

    public static void ReportLines(StatGroup stats, long reads, long writes)
    {
        stats.Add(Reads, reads);
        stats.Add(Writes, writes);
    }

    public void Receive(int message)
    {
        MessagePool pool = _system.Fabric.Pool;
        ref Envelope envelope = ref pool[message];
        ulong address = (ulong)envelope.Line << _system.Machine.LineShift;
        if (envelope.HasData)
        {
            _writes++;
            _system.Frames.Write(address, pool.Data(message));
            (envelope.Body, envelope.HasData) = (Message.Of(OwnKind.MemoryAck), false);
        }
        else
        {
            if (!envelope.IsIdeal) _reads++;
            pool.Attach(message, _system.Frames.Read(address, _system.Machine.LineBytes));
            envelope.Body = Message.Of(OwnKind.MemoryData);
        }

        (envelope.From, envelope.To) = (envelope.To, envelope.From);
        if (!envelope.IsIdeal) _freeAt = Math.Max(_system.Events.Now, _freeAt) + _transfer;
        _system.Fabric.Send(message, _freeAt + _latency);
    }

    public void Report(StatGroup stats, long now)
    {
        long period = _system.Clock.Period;
        ReportLines(stats, _reads, _writes);
        stats.AddRatio(Use, (((_reads + _writes) * _transfer) - Math.Max(0, _freeAt - now)) / period, now / period);
    }
}
