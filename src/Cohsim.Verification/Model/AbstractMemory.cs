using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

/// <summary>
/// Caches, homes, a network and a bus that run a protocol's own rules without time, and with one byte for a line's data.
/// It is a workspace for one thread: load a state, take a step, look at <see cref="Fault"/>, and save the result.
/// </summary>
/// <remarks>This file has the state; others have steps, rules, heuristics, the bus, the ring, clusters and invariants.</remarks>
internal sealed partial class AbstractMemory
{
    /// <summary>The home's number as a node.</summary>
    public const int Home = -1;

    /// <summary>The value of a copy that was never filled.</summary>
    public const byte Garbage = 255;

    private readonly IMemoryClient _client;
    private readonly Layout _layout;
    private readonly Channels _channels;
    private readonly byte[] _records;
    private readonly Parcel[] _messages;
    private int _messageCount;

    /// <summary>Starts with empty caches, and zeros in memory.</summary>
    public AbstractMemory(BoundProtocol protocol, MemoryShape shape, IMemoryClient client)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(shape.Caches, MemoryShape.MostCaches);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(shape.Addresses, MemoryShape.MostAddresses);
        (Protocol, Shape, _client) = (protocol, shape, client);
        Order = shape.Order ?? protocol.Traits.Order;
        Clusters = shape.ClustersUnder(protocol);
        int bridgeBytes = protocol.Bridge?.Fields.Size ?? 0;
        _layout = new(
            shape, protocol.Cache.Fields.Size, protocol.Traits.CacheSets, protocol.Home.Fields.Size, Clusters, bridgeBytes);
        _channels = new(Order, shape.Homes, protocol.Traits);
        _records = new byte[shape.Addresses * _layout.AddressBytes];
        _messages = new Parcel[shape.MessageRoom];
        _before = new byte[Math.Max(bridgeBytes, Math.Max(protocol.Cache.Fields.Size, protocol.Home.Fields.Size))];
        _sets = new ulong[protocol.Traits.CacheSets];
        _lines = new byte[shape.Caches * protocol.Cache.Fields.Size];
        _bodies = new Message[_messages.Length];
        _receivers = new NodeId[_messages.Length];
        for (int address = 0; address < shape.Addresses; address++) Initialize(address, 0);
    }

    public BoundProtocol Protocol { get; }

    public MemoryShape Shape { get; }

    public MessageOrder Order { get; }

    public Layout Layout => _layout;

    public Channels Channels => _channels;

    /// <summary>The most that <see cref="Save"/> writes.</summary>
    public int MostBytes => _records.Length + 1 + (_messages.Length * sizeof(ulong));

    /// <summary>The most that <see cref="ListActions"/> gives.</summary>
    public int MostActions =>
        _messages.Length + ((Shape.Caches + Clusters + 1) * Shape.Addresses * (1 + (Protocol.Hints.Length * Shape.Caches)));

    /// <summary>The first thing that went wrong since the state was loaded. The state is then of no further use.</summary>
    public Violation? Fault { get; private set; }

    public IRuleObserver? Observer { get; set; }

    /// <summary>The records of the homes and caches, as <see cref="Layout"/> describes them.</summary>
    public Span<byte> Records => _records;

    /// <summary>Messages in the network, stalled messages, grants that the bus still owes, and timers.</summary>
    public Span<Parcel> Messages => _messages.AsSpan(0, _messageCount);

    public static string NameOf(int node) => IsBridge(node) ? $"bridge {node - FirstBridge}" : $"{new NodeId(node)}";

    /// <returns>How many bytes the state took up; more may follow.</returns>
    public int Load(ReadOnlySpan<byte> state)
    {
        state[.._records.Length].CopyTo(_records);
        _messageCount = state[_records.Length];
        Span<byte> messages = MemoryMarshal.AsBytes(Messages);
        state.Slice(_records.Length + 1, messages.Length).CopyTo(messages);
        Fault = null;
        return _records.Length + 1 + messages.Length;
    }

    /// <returns>How many bytes were written. Equal states give equal bytes.</returns>
    public int Save(Span<byte> state)
    {
        _records.CopyTo(state);
        state[_records.Length] = (byte)_messageCount;
        Span<byte> messages = MemoryMarshal.AsBytes(Messages);
        messages.CopyTo(state[(_records.Length + 1)..]);
        return _records.Length + 1 + messages.Length;
    }

    /// <summary>Whether <see cref="Save"/> would write these bytes.</summary>
    public bool Is(ReadOnlySpan<byte> state) =>
        state.StartsWith(_records) && state[(_records.Length + 1)..].SequenceEqual(MemoryMarshal.AsBytes(Messages));

    /// <summary>Sets memory, before the first step.</summary>
    public void Initialize(int address, byte value) => HomeOf(address).Memory = HomeOf(address).LastWritten = Kept(value);

    /// <summary>What the last write to complete left in its copy.</summary>
    public byte LastWritten(int address) => ValueOf(HomeOf(address).LastWritten);

    /// <summary>Whether no message, grant or alarm is under way for a line.</summary>
    public bool IsQuiet(int address)
    {
        foreach (Parcel parcel in Messages)
        {
            if (parcel.Address == address) return false;
        }

        return true;
    }

    public Permission PermissionOf(int cache, int address) => LineOf(cache, address).Permission;

    public ref HomeHeader HomeOf(int address) =>
        ref MemoryMarshal.AsRef<HomeHeader>(_records.AsSpan(_layout.HomeAt(address), Layout.HomeHeader));

    /// <summary>That of the home or of a bridge, whose copy of the line is its <see cref="HomeHeader.Memory"/>.</summary>
    public ref HomeHeader HeaderOf(int node, int address) => ref IsBridge(node)
        ? ref MemoryMarshal.AsRef<HomeHeader>(_records.AsSpan(_layout.BridgeAt(node - FirstBridge, address), Layout.HomeHeader))
        : ref HomeOf(address);

    public ref CacheHeader LineOf(int cache, int address) =>
        ref MemoryMarshal.AsRef<CacheHeader>(_records.AsSpan(_layout.CacheAt(cache, address), Layout.CacheHeader));

    /// <summary>The bytes of the protocol's own struct.</summary>
    public Span<byte> StateOf(int node, int address) =>
        node == Home ? _records.AsSpan(_layout.HomeAt(address) + Layout.HomeHeader, _layout.EntryBytes)
        : IsBridge(node) ? _records.AsSpan(_layout.BridgeAt(node - FirstBridge, address) + Layout.HomeHeader, _layout.BridgeBytes)
        : _records.AsSpan(_layout.CacheAt(node, address) + Layout.CacheHeader, _layout.SetsAt - Layout.CacheHeader);

    /// <summary>The sets that a cache keeps beside a line's state, as bits.</summary>
    public Span<ushort> SetsOf(int cache, int address) => MemoryMarshal.Cast<byte, ushort>(
        _records.AsSpan(_layout.CacheAt(cache, address) + _layout.SetsAt, _layout.CacheBytes - _layout.SetsAt));

    /// <summary>The name of a line's state at a node, such as <c>IS_D</c>.</summary>
    public string StateName(int node, int address) => Protocol.RulesOf(node).Fields.NameOf(StateOf(node, address));

    /// <summary>The name of a line's state at a node, with its other fields.</summary>
    public string Describe(int node, int address) => Protocol.RulesOf(node).Fields.Describe(StateOf(node, address));

    public void Report(ViolationKind kind, string text) => Fault ??= new(kind, text);

    public static byte ValueOf(byte kept) => (byte)(kept - 1);

    private static byte Kept(byte value) => (byte)(value + 1);

    private void Post(Parcel parcel)
    {
        if (_messageCount == _messages.Length)
        {
            Report(ViolationKind.MessageLimit, $"more than {_messages.Length} messages are under way");
            return;
        }

        _messageCount++;
        _channels.Insert(Messages, parcel);
    }

    private void Remove(int index)
    {
        _messageCount--;
        for (; index < _messageCount; index++) _messages[index] = _messages[index + 1];
    }
}
