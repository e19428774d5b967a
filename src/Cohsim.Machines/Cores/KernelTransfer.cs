using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;

namespace Cohsim.Machines.Cores;

/// <summary>What a system call reads or writes through a core, cut into one access for each line.</summary>
internal sealed class KernelTransfer(Access access)
{
    private MemoryOperation _operation;
    private ulong _address;
    private int _remaining;
    private Memory<byte> _destination;
    private ReadOnlyMemory<byte> _source;
    private uint _operand;
    private Action? _done;
    private Action<uint>? _doneWithOld;

    public bool IsComplete => _remaining == 0;

    public void BeginRead(ulong address, Memory<byte> bytes, Action done) =>
        (_operation, _address, _remaining, _destination, _done) = (MemoryOperation.Load, address, bytes.Length, bytes, done);

    public void BeginWrite(ulong address, ReadOnlyMemory<byte> bytes, Action done) =>
        (_operation, _address, _remaining, _source, _done) = (MemoryOperation.Store, address, bytes.Length, bytes, done);

    public void BeginAtomic(ulong address, MemoryOperation operation, uint operand, uint expected, Action<uint> done) =>
        (_operation, _address, _remaining, _operand, access.Expected, _doneWithOld) =
            (operation, address, sizeof(uint), operand, expected, done);

    /// <summary>Makes the next piece the cache's access.</summary>
    public void Prepare()
    {
        int lineBytes = access.Block.Length, size = Math.Min(_remaining, lineBytes - ((int)_address & (lineBytes - 1)));
        ulong operand = _operand;
        if (_operation == MemoryOperation.Store)
        {
            if (size <= sizeof(ulong)) operand = Access.ReadNumber(_source.Span[..size]);
            else _source.Span[..size].CopyTo(access.Block);
        }

        access.Set(_operation, _address, size, operand);
    }

    /// <summary>Takes the result of the piece that was prepared.</summary>
    public void Collect()
    {
        int size = access.Size;
        if (_operation == MemoryOperation.Load)
        {
            if (size <= sizeof(ulong)) Access.WriteNumber(_destination.Span[..size], access.Result);
            else access.Block.AsSpan(0, size).CopyTo(_destination.Span);
            _destination = _destination[size..];
        }
        else if (_operation == MemoryOperation.Store)
        {
            _source = _source[size..];
        }

        _address += (ulong)size;
        _remaining -= size;
    }

    public void CallBack()
    {
        if (_operation is MemoryOperation.Load or MemoryOperation.Store) _done!();
        else _doneWithOld!((uint)access.Result);
    }
}
