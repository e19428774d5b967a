using System.Buffers.Binary;
using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Traffic;

namespace Cohsim.Machines.Traces;

/// <summary>Reads version 1 of netrace's format. All regions are read, one after the other.</summary>
internal sealed class NetraceReader : IPacketTrace
{
    private const int HeaderBytes = 72, RegionBytes = 24, PacketBytes = 21;
    private const int ControlBytes = 8, LineShift = 6, DataBytes = ControlBytes + (1 << LineShift);

    private readonly PacketTraceFile _file;
    private readonly byte[] _buffer = new byte[sizeof(uint) * byte.MaxValue];
    private readonly uint[] _dependents = new uint[byte.MaxValue];
    private readonly ulong _packets;
    private ulong _read;
    private long _lastId = -1;
    private int _dependentCount;

    /// <exception cref="InputException">The header is cut short or damaged.</exception>
    public NetraceReader(PacketTraceFile file)
    {
        _file = file;
        ReadOnlySpan<byte> header = Take(HeaderBytes);
        if (BinaryPrimitives.ReadSingleLittleEndian(header[4..]) is not 1 and float version)
            throw file.Refuse($"{file.Name} has version {version} of netrace's format, and only version 1 is known");
        if (header[38] == 0) throw file.Refuse($"{file.Name}: the header is damaged, for it says that there are no nodes");
        Nodes = header[38];
        _packets = BinaryPrimitives.ReadUInt64LittleEndian(header[48..]);
        long notes = BinaryPrimitives.ReadUInt32LittleEndian(header[56..]);
        long regions = BinaryPrimitives.ReadUInt32LittleEndian(header[60..]);
        for (long rest = notes + (regions * RegionBytes); rest > 0; rest -= _buffer.Length)
            Take((int)Math.Min(rest, _buffer.Length));
    }

    public static ReadOnlySpan<byte> Magic => "UTJH"u8;

    public string Format => "netrace";

    public int? Nodes { get; }

    public ReadOnlySpan<uint> Dependents => _dependents.AsSpan(0, _dependentCount);

    // The trace's dependencies keep its protocol live, so its packets need neither classes nor order.
    public NetworkPlan Require(NetworkPlan network) => network with { MostBytes = DataBytes };

    public bool TryRead(out TracedPacket packet)
    {
        packet = default;
        if (_read == _packets)
        {
            return _file.Bytes.Peek(1).IsEmpty
                ? false
                : throw _file.Refuse($"{_file.Name} is damaged: more follows the {_packets} packets that its header promises");
        }

        _read++;
        ReadOnlySpan<byte> record = Take(PacketBytes);
        long cycle = (long)Math.Min(BinaryPrimitives.ReadUInt64LittleEndian(record), long.MaxValue);
        uint id = BinaryPrimitives.ReadUInt32LittleEndian(record[8..]);
        (int bytes, bool isResponse) = KindOf(record[16]);
        (int source, int destination) = (record[17], record[18]);
        if (Math.Max(source, destination) >= Nodes)
            throw Refuse($"it goes from node {source} to node {destination}, and the header has {Nodes} nodes");
        if (id <= _lastId) throw Refuse($"its id {id} comes after id {_lastId}; ids must rise");
        long block = BinaryPrimitives.ReadUInt32LittleEndian(record[12..]) >> LineShift;
        Packet contents = new(source, bytes, 0, 0) { Block = block, IsResponse = isResponse };
        packet = new(_lastId = id, cycle, Delay: 0, contents, destination);

        _dependentCount = record[20];
        ReadOnlySpan<byte> list = Take(sizeof(uint) * _dependentCount);
        for (int index = 0; index < _dependentCount; index++)
        {
            _dependents[index] = BinaryPrimitives.ReadUInt32LittleEndian(list[(sizeof(uint) * index)..]);
            if (_dependents[index] <= id)
                throw Refuse($"id {_dependents[index]} is to wait for it, but is not after its id {id}");
        }

        return true;
    }

    public InputException Refuse(string problem) => _file.Refuse($"{_file.Name}, packet {_read} of {_packets}: {problem}");

    public void Dispose() => _file.Bytes.Dispose();

    private (int Bytes, bool IsResponse) KindOf(byte type) => type switch
    {
        1 or 13 or 15 or 27 or 29 => (ControlBytes, false),     // read, upgrade, read exclusive, invalidate, downgrade
        4 or 6 => (DataBytes, false),                           // write, write-back
        5 or 14 or 25 or 28 => (ControlBytes, true),            // written, upgraded, bad address, invalidated
        2 or 3 or 16 or 30 => (DataBytes, true),                // the answers to reads and to a downgrade
        _ => throw Refuse($"netrace has no packets of type {type}, so the file is damaged"),
    };

    private ReadOnlySpan<byte> Take(int count)
    {
        Span<byte> bytes = _buffer.AsSpan(0, count);
        if (count == 0 || _file.Bytes.Read(bytes) == count) return bytes;
        string where = _read == 0 ? "in its header" : $"after {_read - 1} of the {_packets} packets that its header promises";
        throw new InputException($"{_file.Name} is cut short {where}; copy the trace again");
    }
}
