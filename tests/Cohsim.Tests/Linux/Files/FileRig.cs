using System.Text;
using Cohsim.Guest;
using Cohsim.Guest.Linux;
using Cohsim.Guest.Linux.Files;

namespace Cohsim.Tests.Linux.Files;

/// <summary>The file calls with no machine behind them: one thread, whose memory is the arguments of each call.</summary>
internal sealed class FileRig : IHardware, IProcessFacts, IDisposable
{
    /// <summary>AT_FDCWD, and the flags of <c>open</c> from Linux's <c>asm-generic/fcntl.h</c>.</summary>
    public const int Here = -100, WriteOnly = 1, ReadWrite = 2, Create = 0x40, Truncate = 0x200, PathOnly = 0x20_0000;

    public const int Mode644 = 0x1A4, Mode755 = 0x1ED;

    private readonly SystemCallTable _table = new();

    public FileRig(GuestProgram program, int processors = 4, long seed = 1)
    {
        Processors = new IProcessor[processors];
        Facts = new(2_000_000_000, 64, 1L << 30, seed, new(16 << 10, 2), new(32 << 10, 4), new(512 << 10, 8));
        Files = new FileCalls(program, this, this);
        Files.Register(_table);
    }

    public static GuestProgram Program => new("a.out", "the program"u8.ToArray());

    public FileCalls Files { get; }

    public List<string> Notices { get; } = [];

    public long Charged { get; private set; }

    public int BrokenPipes { get; private set; }

    public IReadOnlyList<IProcessor> Processors { get; }

    public HardwareFacts Facts { get; }

    public long Now { get; set; }

    public bool LogsSystemCalls => false;

    public IReadOnlyList<int> ThreadIds => [IProcessFacts.ProcessId];

    public long MappedBytes => 1 << 20;

    public long ResidentBytes => 1 << 16;

    public long PeakResidentBytes => 1 << 17;

    public int DescriptorLimit => 1024;

    public string NameOf(int thread) => "program";

    public bool Rename(int thread, string name) => throw new NotSupportedException();

    /// <summary>Passes numbers as they are, and strings and byte arrays by address.</summary>
    public long Call(string name, params object[] arguments)
    {
        var call = new DirectCall(this, arguments);
        try
        {
            return _table.Find(name)!(call).GetResult();
        }
        catch (ErrnoException error)
        {
            return -error.Error;
        }
    }

    public long Open(string path, int flags = 0, long directory = Here) => Call("openat", directory, path, flags, Mode644);

    /// <summary>The contents of a file, or the name of the error.</summary>
    public string Read(string path, long directory = Here)
    {
        long descriptor = Open(path, 0, directory);
        if (descriptor < 0) return ErrorOf(descriptor).ToString();
        string text = Text(bytes => Call("read", descriptor, bytes, bytes.Length));
        Call("close", descriptor);
        return text;
    }

    public Errno Write(string path, string text, long directory = Here)
    {
        long descriptor = Open(path, WriteOnly | Create | Truncate, directory);
        if (descriptor < 0) return ErrorOf(descriptor);
        long result = Call("write", descriptor, text, Encoding.UTF8.GetByteCount(text));
        Call("close", descriptor);
        return ErrorOf(result);
    }

    public Errno Try(string name, params object[] arguments) => ErrorOf(Call(name, arguments));

    public string CurrentDirectory() => Text(bytes => Call("getcwd", bytes, bytes.Length)).TrimEnd('\0');

    /// <summary><c>struct stat</c>, as words.</summary>
    public long[] Stat(string path)
    {
        byte[] bytes = new byte[128];
        Assert.Equal(Errno.None, Try("newfstatat", Here, path, bytes, 0));
        return [.. bytes.Chunk(8).Select(word => BitConverter.ToInt64(word))];
    }

    public List<string> List(string path)
    {
        long descriptor = Open(path), length;
        byte[] bytes = new byte[300];
        List<string> names = [];
        while ((length = Call("getdents64", descriptor, bytes, bytes.Length)) > 0)
        {
            for (int at = 0; at < length; at += BitConverter.ToUInt16(bytes, at + 16))
                names.Add(Encoding.UTF8.GetString(bytes.AsSpan((at + 19)..Array.IndexOf(bytes, (byte)0, at + 19))));
        }

        Assert.Equal([".", ".."], names[..2]);
        Call("close", descriptor);
        return names[2..];
    }

    public static string Text(Func<byte[], long> fill)
    {
        byte[] bytes = new byte[1 << 16];
        long count = fill(bytes);
        return count < 0 ? ErrorOf(count).ToString() : Encoding.UTF8.GetString(bytes, 0, (int)count);
    }

    public void Dispose() => Files.Dispose();

    public void ChargeMemory(long bytes) => Charged += bytes;

    public void Notice(string text) => Notices.Add(text);

    public string DescribeMappings() => "the mappings\n";

    void IHardware.RequestBoundary(long time) => throw new NotSupportedException();

    ulong IHardware.AllocateFrame(int toucher, ReadOnlySpan<byte> contents) => throw new NotSupportedException();

    void IHardware.FreeFrame(ulong frame) => throw new NotSupportedException();

    void IHardware.ForgetTranslations() => throw new NotSupportedException();

    void IHardware.MarkRegion(bool begin) => throw new NotSupportedException();

    void IHardware.Exit(int status, string? fault) => throw new NotSupportedException();

    void IHardware.LogSystemCall(int processor, string text) => throw new NotSupportedException();

    private static Errno ErrorOf(long result) => result < 0 ? (Errno)(-result) : Errno.None;

    /// <summary>Argument i lies at address (i + 1) × 2³². Every sleep is interrupted, as nobody else could end it.</summary>
    private sealed class DirectCall : SystemCall
    {
        private readonly FileRig _rig;
        private readonly byte[][] _memory = [[], [], [], [], [], [], []];

        public DirectCall(FileRig rig, object[] arguments)
        {
            _rig = rig;
            for (int i = 0; i < arguments.Length; i++)
            {
                byte[]? bytes = arguments[i] is string text
                    ? [.. Encoding.UTF8.GetBytes(text), .. new byte[64]] : arguments[i] as byte[];
                Arguments[i] = bytes is null ? (ulong)Convert.ToInt64(arguments[i]) : (ulong)(i + 1) << 32;
                _memory[i + 1] = bytes ?? [];
            }
        }

        public override long Now => _rig.Now;

        public override KernelTask<int> TryRead(ulong address, Memory<byte> bytes)
        {
            Span<byte> memory = At(address, bytes.Length);
            memory.CopyTo(bytes.Span);
            return memory.Length;
        }

        public override KernelTask<int> TryWrite(ulong address, ReadOnlyMemory<byte> bytes)
        {
            Span<byte> memory = At(address, bytes.Length);
            bytes.Span[..memory.Length].CopyTo(memory);
            return memory.Length;
        }

        public override void Notice(string text) => _rig.Notice(text);

        public override void SignalBrokenPipe() => _rig.BrokenPipes++;

        public override void MaskSignalsUntilReturn(ulong mask)
        {
        }

        public override void Wake()
        {
        }

        public override KernelTask<Wakeup> Sleep(long deadline, string awaited) => Wakeup.Interrupted;

        private Span<byte> At(ulong address, int length)
        {
            byte[] bytes = address >> 32 < (ulong)_memory.Length ? _memory[address >> 32] : [];
            int start = (int)Math.Min((uint)address, bytes.Length);
            return bytes.AsSpan(start, Math.Min(length, bytes.Length - start));
        }
    }
}
