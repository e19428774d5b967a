using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>A message, its line, and where it goes.</summary>
internal struct Envelope
{
    public long Line;
    public Message Body;

    /// <summary>The next message in whichever list holds this one.</summary>
    public int Next;

    public Component From, To;

    /// <summary>Destinations of a multicast that have yet to get their copy.</summary>
    public short Copies;

    public bool HasData;

    /// <summary>Whether the home takes a copy as it passes on the bus.</summary>
    public bool AlsoHome;

    /// <summary>Whether it serves an ideal access, and so takes no time and no resource.</summary>
    public bool IsIdeal;

    /// <summary>How many ideal messages, each causing the next, have led to this one. It wraps.</summary>
    public byte IdealHops;

    /// <summary>Whether a controller sends it to itself, outside the network: a timer's alarm, or a reminder.</summary>
    public bool IsAlarm;

    /// <summary>Whether it has a set in <see cref="MessagePool.Notes"/>.</summary>
    public bool HasNote;

    /// <summary>Whether it has been in one of its receiver's queues.</summary>
    public bool HasWaited;
}

/// <summary>The messages in flight and their data, named by small numbers and reused.</summary>
internal sealed class MessagePool(int lineBytes, int caches)
{
    public const int None = 0;

    /// <summary>The least that an update carries.</summary>
    public const int WordBytes = 8;

    private Envelope[] _envelopes = new Envelope[64];
    private byte[] _data = new byte[64 * lineBytes];
    private int[] _updatedBytes = new int[64];
    private int _used = 1;
    private int _free;

    /// <summary>For each message, what its sender's predictor enclosed.</summary>
    public NodeSets Notes { get; } = new(caches);

    /// <summary>Valid until the next <see cref="Add"/>.</summary>
    public ref Envelope this[int message] => ref _envelopes[message];

    /// <summary>Copies a line. For so few bytes the library's copy spends longer on choosing how.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CopyLine(ReadOnlySpan<byte> from, Span<byte> to)
    {
        ReadOnlySpan<Vector128<byte>> source = MemoryMarshal.Cast<byte, Vector128<byte>>(from);
        Span<Vector128<byte>> target = MemoryMarshal.Cast<byte, Vector128<byte>>(to);
        for (int at = 0; at < source.Length; at++) target[at] = source[at];
    }

    public Span<byte> Data(int message) => _data.AsSpan(message * lineBytes, lineBytes);

    /// <summary>How much of its data travels, for a message of a kind that <see cref="MessageKind.UpdatesWord"/>.</summary>
    public ref int UpdatedBytes(int message) => ref _updatedBytes[message];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(long line, Message body, Component from, Component to, bool ideal = false)
    {
        int message = _free != None ? _free : Extend();
        ref Envelope envelope = ref _envelopes[message];
        _free = envelope.Next;
        envelope = new() { Line = line, Body = body, From = from, To = to, IsIdeal = ideal };
        return message;
    }

    public void Attach(int message, ReadOnlySpan<byte> data)
    {
        _envelopes[message].HasData = true;
        CopyLine(data, Data(message));
    }

    public void CopyData(int from, int to)
    {
        Attach(to, Data(from));
        _updatedBytes[to] = _updatedBytes[from];
    }

    public void CopyNote(int from, int to)
    {
        _envelopes[to].HasNote = true;
        Notes[to].Clear();
        Notes[to].UnionWith(Notes[from]);
    }

    /// <summary>Whether any message in use is about a line. It looks at them all.</summary>
    public bool HasAnyAbout(long line)
    {
        int count = 0;
        for (int message = 1; message < _used; message++) count += _envelopes[message].Line == line ? 1 : 0;
        for (int free = _free; free != None; free = _envelopes[free].Next) count -= _envelopes[free].Line == line ? 1 : 0;
        return count > 0;
    }

    public void Free(int message)
    {
        _envelopes[message].Next = _free;
        _free = message;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Extend()
    {
        if (_used == _envelopes.Length)
        {
            if (_used == 1 << EventQueue.PayloadBits || _data.Length >= 1 << 30)
                throw new SimulationException($"{_used:N0} messages are in flight, which is the limit");
            Array.Resize(ref _envelopes, _used * 2);
            Array.Resize(ref _updatedBytes, _used * 2);
            Array.Resize(ref _data, _data.Length * 2);
        }

        return _used++;
    }
}
