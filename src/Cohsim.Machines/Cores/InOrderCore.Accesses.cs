using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;
using Cohsim.Guest.Linux.Memory;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Cores;

// The accesses that the hart cannot make alone: misses, atomics, and those that cross a line.
internal sealed partial class InOrderCore
{
    private ulong _address;
    private PageRights _rights;

    // Whether the memory map has changed since the access was translated.
    private bool _translationIsStale;

    // Of an access that crosses a line: where its second part lies, and what its first part read.
    private ulong _secondPhysical;
    private int _firstSize;
    private ulong _firstResult;

    public void Completed(Access access, long cycle)
    {
        if (access != _access)
        {
            Stores!.Completed(access);
            return;
        }

        if (_step == Step.Idle) return; // its program has ended
        _time.Begin(_step == Step.Transfer ? Activity.System : Activity.Busy, cycle);
        _spin.Restart(cycle);
        Finish(cycle);
    }

    private void Serve()
    {
        if (_stop is not (Stop.Access or Stop.Fetch))
        {
            Trap();
            return;
        }

        ref readonly MemoryRequest request = ref _port.Request;
        if (request.Operation == MemoryOperation.Fence)
        {
            ServeFence();
            return;
        }

        int lineBytes = (int)_port.OffsetMask + 1, size = _stop == Stop.Fetch ? lineBytes : request.Size;
        PageRights needed = request.Operation switch
        {
            MemoryOperation.Fetch => PageRights.Execute,
            MemoryOperation.Load or MemoryOperation.LoadReserved => PageRights.Read,
            _ => PageRights.Write,
        };
        if (request.Operation > MemoryOperation.Store && (request.Address & (uint)(size - 1)) != 0)
        {
            Fault(request.Address, needed, misaligned: true);
            return;
        }

        // Both pages are checked before either is touched, so that a fault leaves no half of a store behind.
        _firstSize = Math.Min(size, lineBytes - (int)(request.Address & _port.OffsetMask));
        _translationIsStale = false;
        if (!Translate(request.Address, needed, out ulong physical)) return;
        if (_firstSize < size && !Translate(request.Address + (ulong)_firstSize, needed, out _secondPhysical)) return;
        _access.Set(request.Operation, physical, _firstSize, request.Value);
        Issue();
    }

    private bool Translate(ulong address, PageRights needed, out ulong physical)
    {
        _address = address;
        _rights = _kernel.Translate(_processor, address, needed, out physical);
        if ((_rights & needed) == 0)
        {
            // The line of an instruction may begin before it.
            Fault(needed == PageRights.Execute ? Math.Max(address, _hart.Pc) : address, needed, misaligned: false);
            return false;
        }

        _machine.Memory.Log?.Translated(address, physical);
        return true;
    }

    private void IssueSecondHalf()
    {
        ref readonly MemoryRequest request = ref _port.Request;
        _access.Set(request.Operation, _secondPhysical, request.Size - _firstSize, request.Value >> (8 * _firstSize));
        Issue();
    }

    private void Issue()
    {
        MemoryOperation operation = _access.Operation;
        long cycle = _port.Cycle;
        if (_ideal is not null) _access.IsIdeal = _ideal.Covers(operation, UseOfAccess(), _rights);
        if (Stores is not null && _step != Step.Transfer && operation != MemoryOperation.Fetch && ServeFromBuffer(Stores)) return;
        Count(operation);
        _access.Instruction = _hart.Pc;
        long ready = _cache.Start(_access, cycle);
        if (ready == cycle)
        {
            _spin.NoteHelp();
            Finish(cycle);
            return;
        }

        RestartWatch(cycle);
        if (!_access.IsIdeal) _time.Begin(StallFor(operation, cycle), cycle);
        if (ready != CacheController.Waiting) Completed(_access, ready);
    }

    private MemoryUse UseOfAccess() => _step == Step.Transfer ? MemoryUse.Private : _kernel.UseOf(_address);

    private void Count(MemoryOperation operation)
    {
        if (operation == MemoryOperation.Fetch) _port.Fetches++;
        else if (operation == MemoryOperation.Load) (_port.Reads, _port.LastRead) = (_port.Reads + 1, _address);
        else _port.Writes++;
        _recorder?.Began(Index, _access, _step == Step.Transfer ? 0 : _hart.Pc, _port.Cycle);
    }

    private Activity StallFor(MemoryOperation operation, long cycle) => operation switch
    {
        MemoryOperation.Fetch => Activity.FetchStall,
        MemoryOperation.Load => cycle < _spinEndsBy ? Activity.SyncStall : Activity.ReadStall,
        MemoryOperation.Store => Activity.WriteStall,
        _ => Activity.SyncStall,
    };

    /// <summary>Uses the result of the cache's access, which is at hand in this cycle.</summary>
    private void Finish(long cycle)
    {
        Access access = _access;
        if (access.Operation == MemoryOperation.Fetch)
        {
            _port.Cycle = cycle;
            FinishFetch(access);
        }
        else if (_step == Step.Transfer)
        {
            _port.Cycle = cycle + _port.HitDelay + ((access.Size + 7) / 8);
            _transfer.Collect();
        }
        else
        {
            _port.Cycle = cycle + _port.HitDelay + 1;
            FinishData(access);
        }

        _recorder?.Ended(Index, _port.Cycle);
        Proceed();
    }

    private void FinishFetch(Access access)
    {
        _step = Step.Execute;
        if (_translationIsStale) return;
        BufferedLine line = new(
            _address, _machine.Code.Decode(_hart, (long)(access.Address >> _machine.Memory.Machine.LineShift), access.Block));
        _port.Buffer(line);
        if (!_fetchesObserved) _grants.GrantCode(access, line);
    }

    private void FinishData(Access access)
    {
        ulong result = access.Result;
        if (_step == Step.SecondHalf)
        {
            result = _firstResult | (result << (8 * _firstSize));
        }
        else if (_firstSize < _port.Request.Size)
        {
            (_firstResult, _step) = (result, Step.SecondHalf);
            return;
        }

        if (!_observed && !_translationIsStale && (_rights & PageRights.Read) != 0)
            _grants.GrantData(access, _address, pageIsWritable: (_rights & PageRights.Write) != 0);
        Retire(result);
    }

    private void Retire(ulong result)
    {
        _hart.Retire(result);
        _port.Instructions++;
        _step = Step.Execute;
    }
}
