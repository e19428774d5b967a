using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;
using Cohsim.Guest.RiscV;

namespace Cohsim.Tests.Linux;

/// <summary>A machine with flat memory that runs no code, and in which nothing happens until a test says so.</summary>
internal sealed class ScriptedHardware : IHardware
{
    public const long Quantum = 1000;

    private readonly Dictionary<ulong, byte[]> _frames = [];
    private ulong _nextFrame;

    public ScriptedHardware(int processors) => Cores = [.. Enumerable.Range(0, processors).Select(_ => new Core(this))];

    public Core[] Cores { get; }

    public IReadOnlyList<IProcessor> Processors => Cores;

    public long Now { get; set; }

    public HardwareFacts Facts { get; init; } = new(1_000_000_000, 64, 1 << 30, 1, new(1024, 2), new(2048, 4), new(4096, 8));

    public bool LogsSystemCalls => true;

    public bool AtBoundary { get; private set; }

    public long? Requested { get; private set; } = 0;

    public int Frames => _frames.Count;

    public long Charged { get; private set; }

    /// <summary>Log lines, notices, region marks and the exit, in order.</summary>
    public List<string> Events { get; } = [];

    public Span<byte> this[ulong physical] => _frames[physical & ~4095UL].AsSpan((int)(physical & 4095));

    public void RunBoundary(IKernel kernel)
    {
        (Now, Requested, AtBoundary) = (Assert.NotNull(Requested), null, true);
        kernel.Boundary();
        AtBoundary = false;
    }

    public void RequestBoundary(long time) =>
        Requested = Math.Min(Requested ?? long.MaxValue, (Math.Max(time, Now + 1) + Quantum - 1) / Quantum * Quantum);

    public ulong AllocateFrame(int toucher, ReadOnlySpan<byte> contents)
    {
        contents.CopyTo(_frames[_nextFrame] = new byte[4096]);
        return (_nextFrame += 4096) - 4096;
    }

    public void FreeFrame(ulong frame) => Assert.True(AtBoundary && _frames.Remove(frame));

    public void ChargeMemory(long bytes) => Charged += bytes;

    public void ForgetTranslations() => RecordAtBoundary("forget translations");

    public void MarkRegion(bool begin) => RecordAtBoundary(begin ? "region begins" : "region ends");

    public void Exit(int status, string? fault) => RecordAtBoundary($"exit {status} {fault}".TrimEnd());

    public void Notice(string text) => Events.Add(text);

    public void LogSystemCall(int processor, string text) => Events.Add(text);

    private void RecordAtBoundary(string text)
    {
        Assert.True(AtBoundary, $"'{text}' between boundaries");
        Events.Add(text);
    }

    internal sealed class Core(ScriptedHardware hardware) : IProcessor
    {
        private bool _idle = true;
        private Action? _access;

        /// <summary>The thread whose code it would be running; null in the kernel or when idle.</summary>
        public RiscVHart? Hart { get; set; }

        public bool IsInterrupted { get; set; }

        public bool IsAccessing => _access is not null;

        public void FinishAccess()
        {
            (Action access, _access) = (_access!, null);
            access();
        }

        public void Run(Hart hart)
        {
            Work();
            Hart = (RiscVHart)hart;
        }

        public void Idle(bool synchronizing) => _idle = true;

        public void Interrupt()
        {
            Assert.True(hardware.AtBoundary);
            IsInterrupted = true;
        }

        public void Read(ulong physical, Memory<byte> bytes, Action done) => Access(() =>
        {
            hardware[physical][..bytes.Length].CopyTo(bytes.Span);
            done();
        });

        public void Write(ulong physical, ReadOnlyMemory<byte> bytes, Action done) => Access(() =>
        {
            bytes.Span.CopyTo(hardware[physical]);
            done();
        });

        public void Atomic(ulong physical, MemoryOperation operation, uint value, uint expected, Action<uint> done) =>
            Assert.Fail("The scripts make no call that needs an atomic operation.");

        private void Access(Action access)
        {
            Work();
            _access = access;
        }

        private void Work()
        {
            Assert.True(hardware.AtBoundary || !_idle, "An idle processor was put to work between boundaries.");
            Assert.True(Hart is null && _access is null, "The processor was given two things to do.");
            _idle = false;
        }
    }
}
