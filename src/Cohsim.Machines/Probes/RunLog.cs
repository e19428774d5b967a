using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Probes;

/// <summary>Writes the events that <see cref="LogOptions"/> asks for, a line each and in order of time.</summary>
internal sealed class RunLog(LogOptions options, MemorySystem system)
{
    private const ulong PageMask = IHardware.PageBytes - 1;

    private readonly Dictionary<ulong, ulong> _pageOfFrame = [];

    public bool HasSystemCalls => options.Events.HasFlag(LogEvents.SystemCalls);

    public long FromCycle => options.FromCycle;

    public long UntilCycle => options.UntilCycle;

    private long Cycle => system.Clock.CycleAt(system.Events.Now);

    public bool HasInstructionsOf(int core) => options.Events.HasFlag(LogEvents.Instructions) && Wants(core);

    /// <summary>Notes a translation, so that messages can be shown and chosen by the addresses that the program knows.</summary>
    public void Translated(ulong address, ulong physical) => _pageOfFrame[physical & ~PageMask] = address & ~PageMask;

    public void Instruction(int core, ulong pc, string text, MemoryRequest? access, IKernel kernel)
    {
        if (!Wants(pc, 1) && !(access is { } touched && Wants(touched.Address, touched.Size))) return;
        string data = access is { } request ? $"  [0x{request.Address:x}]" : "";
        Write($"core {core} 0x{pc:x} <{kernel.DescribeAddress(pc)}> {text}{data}");
    }

    public void SystemCall(int core, string text)
    {
        if (Wants(core)) Write($"core {core} call {text}");
    }

    public void Message(in Envelope envelope)
    {
        if (!options.Events.HasFlag(LogEvents.Messages) || envelope.Body.Kind == (byte)OwnKind.Reminder) return;
        bool chosen = options.Cores is null || IsChosenCache(envelope.From) || IsChosenCache(envelope.To);
        if (!chosen || !InWindow()) return;
        ulong physical = (ulong)envelope.Line << system.Machine.LineShift;
        bool known = _pageOfFrame.TryGetValue(physical & ~PageMask, out ulong page);
        ulong address = page | (physical & PageMask);
        if (known ? Wants(address, system.Machine.LineBytes) : options.Addresses is null)
            Write($"{system.Describe(in envelope)} {(known ? $"line 0x{address:x}" : $"physical line 0x{physical:x}")}");
    }

    private bool IsChosenCache(Component component) =>
        component.Part == Part.Cache && component.Depth == system.Domains.OfCore(0).Depth && Wants(component.Tile);

    private bool Wants(int core) => options.Cores?.Contains(core) ?? true;

    private bool Wants(ulong address, int size) =>
        options.Addresses is not var (first, last) || (address <= last && address + (ulong)size > first);

    private bool InWindow() => Cycle >= options.FromCycle && Cycle <= options.UntilCycle;

    private void Write(string text)
    {
        if (InWindow()) options.Writer.WriteLine($"{Cycle} {text}");
    }
}
