using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>A send packet as a host knows it: the whole or a part of a message, or a clock strobe.</summary>
/// <param name="Id">The number of its message, which is reused.</param>
/// <param name="Serial">Tells its message from others with that number.</param>
/// <param name="Index">Its place in the message.</param>
/// <param name="Pairs">Its length, with header and check symbol.</param>
/// <param name="Target">The node that it is for.</param>
/// <param name="Command">Seven bits, of which the link tells only requests, responses and strobes apart.</param>
internal readonly record struct Piece(int Id, long Serial, int Index, int Pairs, int Target, int Command)
{
    public const int LeastPairs = 4, MostPairs = 24, StrobeCommand = 120, FirstResponse = 124;

    /// <summary>How often its slot has been frozen.</summary>
    public int Failures { get; init; }

    public bool IsStrobe => Command == StrobeCommand;

    /// <summary>Which of each two queues it takes: 0 for a request, 1 for a response.</summary>
    public int Queue => Command >= FirstResponse ? 1 : 0;

    public ulong Bit => 1UL << Index;

    public static Piece Strobe(int master) => new(Id: 0, Serial: -1, Index: 0, LeastPairs, master, StrobeCommand);
}

/// <summary>Cuts the network's packets, here called messages, into send packets, and knows which of those have arrived.</summary>
internal sealed class Messages
{
    private const int HeaderBytes = Piece.LeastPairs * Pair.Bytes, WholeBytes = Piece.MostPairs * Pair.Bytes;
    private const int DataBytes = 64, MostPieces = 64, MostBytes = HeaderBytes + (MostPieces * DataBytes);

    private Message[] _messages = new Message[64];
    private long _serial;

    /// <summary>For each message under way, its number and the pieces that its target's host still lacks.</summary>
    public IEnumerable<(int Id, ulong Pieces)> Lacking =>
        _messages.Select((message, id) => (id, message.NotUnloaded)).Where(one => one.NotUnloaded != 0);

    /// <exception cref="InputException">No message can be so large.</exception>
    public static void CheckSize(int bytes)
    {
        if (bytes > MostBytes)
            throw new InputException($"the SCI ring cannot carry a packet of {bytes} bytes; the most is {MostBytes}");
    }

    /// <summary>Queues a message's pieces at a host. Each has a header of its own, and is padded to the header's size.</summary>
    public void Open(int id, in Packet packet, int target, Host host)
    {
        CheckSize(packet.Bytes);
        if (id >= _messages.Length) Array.Resize(ref _messages, 2 * id);
        int data = Math.Max(0, packet.Bytes - HeaderBytes), each = packet.Bytes <= WholeBytes ? WholeBytes : DataBytes;
        int count = Math.Max(1, (data + each - 1) / each);
        int command = packet.IsResponse ? Piece.FirstResponse + (packet.Class % 4) : packet.Class % Piece.StrobeCommand;
        ulong all = ulong.MaxValue >> (MostPieces - count);
        _messages[id] = new() { Serial = ++_serial, NotQueued = all, NotUnloaded = all };
        for (int index = 0; index < count; index++, data -= each)
        {
            int units = 1 + ((Math.Min(data, each) + HeaderBytes - 1) / HeaderBytes);
            host.Add(new(id, _serial, index, units * Piece.LeastPairs, target, command));
        }
    }

    /// <summary>Whether a piece's message has been neither delivered nor dropped.</summary>
    public bool IsOpen(in Piece piece) => _messages[piece.Id].Serial == piece.Serial;

    /// <returns>Whether this is the first of its message to leave.</returns>
    public bool Leave(in Piece piece)
    {
        if (!IsOpen(piece) || _messages[piece.Id].HasLeft) return false;
        return _messages[piece.Id].HasLeft = true;
    }

    /// <summary>Whether no copy of a piece has reached its target's queue, though its message is open.</summary>
    public bool IsAwaited(in Piece piece) => IsOpen(piece) && (_messages[piece.Id].NotQueued & piece.Bit) != 0;

    public void Queue(in Piece piece)
    {
        if (IsOpen(piece)) _messages[piece.Id].NotQueued &= ~piece.Bit;
    }

    /// <summary>Whether a piece is all that its message lacks.</summary>
    public bool Completes(in Piece piece) => IsOpen(piece) && _messages[piece.Id].NotUnloaded == piece.Bit;

    /// <returns>Whether the host can use it: it is no second copy, and its message has not been dropped.</returns>
    public bool Unload(in Piece piece)
    {
        if (!IsOpen(piece) || (_messages[piece.Id].NotUnloaded & piece.Bit) == 0) return false;
        _messages[piece.Id].NotUnloaded &= ~piece.Bit;
        return true;
    }

    public void Close(int id) => _messages[id] = default;

    private struct Message
    {
        public long Serial;
        public ulong NotQueued, NotUnloaded;
        public bool HasLeft;
    }
}
