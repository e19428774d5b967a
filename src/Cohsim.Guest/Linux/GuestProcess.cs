using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Abi;
using Cohsim.Guest.Linux.Memory;
using Cohsim.Guest.Linux.Signals;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux;

/// <summary>The one process: what its threads share.</summary>
internal sealed class GuestProcess : IProcessFacts, IDisposable
{
    public const int MostThreads = 16_384;
    public const string FirstName = "program";

    private const int HostBytesPerThread = 4096, HighestId = 4_194_304, MostNotices = 100;

    private readonly SortedDictionary<int, GuestThread> _threads = [];
    private readonly HashSet<string> _notices = [];
    private int _nextId = IProcessFacts.ProcessId;

    public GuestProcess(IHardware hardware, IAbi abi, long timeSlice)
    {
        (Hardware, Abi) = (hardware, abi);
        (Memory, Scheduler, Signals) = (new(hardware), new(hardware, timeSlice), new(this));
    }

    public IHardware Hardware { get; }

    public IAbi Abi { get; }

    public AddressSpace Memory { get; }

    public Scheduler Scheduler { get; }

    public ProcessSignals Signals { get; }

    public ResourceLimits Limits { get; } = new();

    /// <summary>The living threads, by rising id.</summary>
    public IReadOnlyCollection<GuestThread> Threads => _threads.Values;

    /// <summary>Whether a thread is ending the process, so that no other returns to the program.</summary>
    public bool IsEnding { get; set; }

    /// <summary>The sleeps and preemptions of threads that have exited.</summary>
    public (long Sleeps, long Preemptions) PastSwitches { get; private set; }

    public IReadOnlyList<int> ThreadIds => [.. _threads.Keys];

    public long MappedBytes => Memory.Mappings.Bytes;

    public long ResidentBytes => Memory.ResidentBytes;

    public long PeakResidentBytes => Memory.PeakResidentBytes;

    public int DescriptorLimit => (int)Limits[Resource.Descriptors].Soft;

    public string NameOf(int thread) => Find(thread)?.Name ?? FirstName;

    public bool Rename(int thread, string name)
    {
        if (Find(thread) is not { } living) return false;
        living.Name = name;
        return true;
    }

    public string DescribeMappings() => Memory.Describe();

    public GuestThread? Find(int id) => _threads.GetValueOrDefault(id);

    /// <summary>The thread that a call's argument names, where 0 is the caller; ESRCH if there is none.</summary>
    public GuestThread Named(SystemCall call, int argument) =>
        call.Int(argument) == 0 ? call.Thread : Find(call.Int(argument)) ?? throw new ErrnoException(Errno.ESRCH);

    public bool IsAlive(GuestThread thread) => !IsEnding && !thread.HasExited;

    public bool HasIssued(int id) => id >= IProcessFacts.ProcessId && id < _nextId;

    public GuestThread AddThread(Hart hart)
    {
        Hardware.ChargeMemory(HostBytesPerThread);
        while (_threads.ContainsKey(_nextId) || _nextId > HighestId)
            _nextId = _nextId > HighestId ? IProcessFacts.ProcessId + 1 : _nextId + 1;
        GuestThread thread = new(_nextId++, hart, this);
        _threads.Add(thread.Id, thread);
        return thread;
    }

    public void RemoveThread(GuestThread thread)
    {
        thread.HasExited = true;
        _threads.Remove(thread.Id);
        Hardware.ChargeMemory(-HostBytesPerThread);
        PastSwitches = (PastSwitches.Sleeps + thread.Sleeps, PastSwitches.Preemptions + thread.Preemptions);
        Signals.Forget(thread);
    }

    /// <summary>Tells the user something once. The guest chooses the texts, so their number is bounded.</summary>
    public void Notice(string text)
    {
        if (_notices.Count > MostNotices || !_notices.Add(text)) return;
        Hardware.Notice(_notices.Count > MostNotices ? $"notices after the first {MostNotices} are left out" : text);
    }

    public void Dispose() => Memory.Dispose();
}
