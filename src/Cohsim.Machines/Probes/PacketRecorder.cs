using System.Runtime.CompilerServices;
using System.Text;
using Cohsim.Engine;
using Cohsim.Machines.Traces;
using Cohsim.Networks;

namespace Cohsim.Machines.Probes;

/// <summary>Writes a row for each packet that is handed to the network. Its time stands still while it is paused.</summary>
internal sealed class PacketRecorder
{
    private const int LongestLine = 128;

    private readonly TraceFile _file;
    private readonly Clock _clock;
    private readonly byte[] _heading, _line = new byte[LongestLine];
    private long _skipped;
    private long? _pausedAt;

    public PacketRecorder(TraceFile file, NetworkPlan plan)
    {
        (_file, _clock) = (file, plan.CoreClock);
        _heading = Encoding.UTF8.GetBytes($"{PacketTableReader.OpeningFor(plan)}\n{PacketColumns.Heading}\n");
        file.Write(_heading);
    }

    /// <summary>Drops every row so far. Time counts from 0 again after the next <see cref="Resume"/>.</summary>
    public void Restart()
    {
        _file.Restart();
        _file.Write(_heading);
        (_skipped, _pausedAt) = (0, 0);
    }

    public void Pause(long cycle) => _pausedAt ??= cycle;

    public void Resume(long cycle) => (_skipped, _pausedAt) = (_skipped + (cycle - _pausedAt ?? 0), null);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Record(in Packet packet, int destination, long now, long departure) =>
        Record(packet, [destination], now, departure);

    public void Record(in Packet packet, ReadOnlySpan<int> destinations, long now, long departure)
    {
        if (_pausedAt is not null) return;
        long cycle = _clock.CycleAt(now), delay = _clock.CycleFrom(departure) - cycle;
        foreach (int destination in destinations)
        {
            Write(
                cycle - _skipped, packet.Source, destination, packet.Bytes, packet.Class, packet.IsResponse ? 1 : 0, packet.Block,
                delay);
        }
    }

    /// <summary>Marks the table as whole.</summary>
    public void Close() => _file.Write(Encoding.UTF8.GetBytes(PacketTableReader.Closing + "\n"));

    private void Write(params ReadOnlySpan<long> cells)
    {
        int length = 0;
        foreach (long cell in cells)
        {
            cell.TryFormat(_line.AsSpan(length), out int digits);
            _line[length + digits] = (byte)',';
            length += digits + 1;
        }

        _line[length - 1] = (byte)'\n';
        _file.Write(_line.AsSpan(0, length));
    }
}
