using System.Numerics;
using Cohsim.Guest.Execution;
using Cohsim.Guest.RiscV;

namespace Cohsim.Tests.RiscV;

/// <summary>The least core that a hart can run on: flat memory behind small direct-mapped caches.</summary>
internal sealed class FlatCore
{
    public const int MissCycles = 5;
    private const int Slots = 8;

    private readonly ulong?[] _dataTags = new ulong?[Slots], _codeTags = new ulong?[Slots];
    private readonly Dictionary<string, CodeLine> _decoded = [];
    private readonly int _lineBytes;
    private ulong? _reserved;

    public FlatCore(byte[] memory, int lineBytes = 64, int hitDelay = 0)
    {
        (Memory, _lineBytes) = (memory, lineBytes);
        Port = new(lineBytes, DataUse, CodeUse) { HitDelay = hitDelay, Period = 400 };
        Port.Limit = Port.Horizon = long.MaxValue;
    }

    public RiscVHart Hart { get; } = new();

    public MemoryPort Port { get; }

    public byte[] Memory { get; }

    public long[] DataUse { get; } = new long[Slots];

    public long[] CodeUse { get; } = new long[Slots];

    /// <summary>A core about to run some code at <paramref name="start"/> of an otherwise empty memory.</summary>
    public static FlatCore Running(Code code, int start = 0, int lineBytes = 64, int hitDelay = 0)
    {
        var core = new FlatCore(new byte[0x4000], lineBytes, hitDelay);
        code.ToArray().CopyTo(core.Memory, start);
        core.Hart.Pc = (ulong)start;
        return core;
    }

    /// <summary>Runs until the hart stops for something other than a miss.</summary>
    public Stop Run()
    {
        Stop stop;
        while (Serve(stop = Hart.Run(Port))) { }
        return stop;
    }

    /// <summary>Runs until the hart stops for something other than a missing line of code.</summary>
    public Stop RunToAccess()
    {
        Stop stop;
        while ((stop = Hart.Run(Port)) == Stop.Fetch) Serve(stop);
        return stop;
    }

    /// <returns>Whether the stop was a miss, which is now served.</returns>
    public bool Serve(Stop stop)
    {
        if (stop == Stop.Fetch)
        {
            Fetch(Port.Request.Address);
        }
        else if (stop == Stop.Access)
        {
            Hart.Retire(Perform(Port.Request));
            Port.Instructions++;
        }
        else
        {
            return false;
        }

        Port.Cycle += MissCycles;
        return true;
    }

    public void GrantData(ulong address, bool writable)
    {
        ulong line = address & ~Port.OffsetMask;
        int slot = SlotOf(line);
        if (_dataTags[slot] is { } victim) Port.RevokeData(victim);
        _dataTags[slot] = line;
        Port.GrantData(line, writable, Memory, (int)line, slot);
    }

    public ulong Read(ulong address, int size = 8) => (ulong)new BigInteger(Memory.AsSpan((int)address, size), isUnsigned: true);

    public void Write(ulong address, ulong value, int size = 8) =>
        BitConverter.GetBytes(value).AsSpan(0, size).CopyTo(Memory.AsSpan((int)address));

    private int SlotOf(ulong line) => (int)(line / (ulong)_lineBytes % Slots);

    private void Fetch(ulong line)
    {
        ReadOnlySpan<byte> bytes = Memory.AsSpan((int)line, _lineBytes);
        string content = Convert.ToBase64String(bytes);
        if (!_decoded.TryGetValue(content, out CodeLine? code)) _decoded[content] = code = Hart.Decode(bytes);
        int slot = SlotOf(line);
        if (_codeTags[slot] is { } victim) Port.RevokeCode(victim);
        _codeTags[slot] = line;
        Port.GrantCode(new(line, code), slot);
        Port.Buffer(new(line, code));
    }

    private ulong Perform(MemoryRequest request)
    {
        (MemoryOperation operation, ulong address, int size, ulong value, _) = request;
        ulong old = Read(address, size);
        GrantData(address, writable: operation != MemoryOperation.Load);
        if (operation == MemoryOperation.LoadReserved) _reserved = address;
        if (operation == MemoryOperation.StoreConditional)
        {
            bool held = _reserved == address;
            _reserved = null;
            if (held) Write(address, value, size);
            return held ? 1u : 0u;
        }

        int unused = 64 - 8 * size;
        bool below = (long)(old << unused) < (long)(value << unused), belowUnsigned = old << unused < value << unused;
        ulong updated = operation switch
        {
            MemoryOperation.Store or MemoryOperation.Swap => value,
            MemoryOperation.Add => old + value,
            MemoryOperation.And => old & value,
            MemoryOperation.Or => old | value,
            MemoryOperation.Xor => old ^ value,
            MemoryOperation.Min => below ? old : value,
            MemoryOperation.Max => below ? value : old,
            MemoryOperation.MinUnsigned => belowUnsigned ? old : value,
            MemoryOperation.MaxUnsigned => belowUnsigned ? value : old,
            _ => old,
        };
        Write(address, updated, size);
        return old;
    }
}
