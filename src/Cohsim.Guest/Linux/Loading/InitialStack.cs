using System.Runtime.InteropServices;
using System.Text;
using Cohsim.Engine;
using Cohsim.Guest.Elf;
using Cohsim.Guest.Linux.Abi;
using Cohsim.Guest.Linux.Memory;
using Cohsim.Guest.Linux.Time;

namespace Cohsim.Guest.Linux.Loading;

/// <summary>What the System V ABI puts on a new program's stack: arguments, environment and auxiliary vector.</summary>
internal sealed class InitialStack
{
    /// <summary>As on Linux, a quarter of the stack.</summary>
    private const int MostTextBytes = (int)ResourceLimits.UsualStack / 4;

    private readonly Stack<byte[]> _pieces = [];

    /// <exception cref="InputException">The arguments and environment cannot be passed.</exception>
    public InitialStack(GuestProgram program, LoadedProgram loaded, HardwareFacts facts, IAbi abi)
    {
        Push(new byte[sizeof(ulong)]);
        ulong path = PushStrings([IProcessFacts.ProgramPath])[0];
        ulong[] environment = PushStrings(program.Environment);
        ulong[] arguments = PushStrings([IProcessFacts.ProgramPath, .. program.Arguments]);
        ulong size = AddressSpace.StackTop - Pointer + (ulong)((arguments.Length + environment.Length) * sizeof(ulong));
        if (size > MostTextBytes)
        {
            throw new InputException($"{program.Name}: its arguments and environment take {size} bytes, and the limit is "
                + $"{MostTextBytes}; pass large inputs in a file");
        }

        SeededRandom random = new(facts.Seed, "AT_RANDOM");
        ulong randomBytes = PushWords([random.Next(), random.Next()]);
        ElfImage image = loaded.Program.Image;
        (Auxiliary Key, ulong Value)[] vector =
        [
            (Auxiliary.ProgramHeaders, image.ProgramHeaderAddress + loaded.Program.Bias),
            (Auxiliary.ProgramHeaderSize, (ulong)image.ProgramHeaderSize),
            (Auxiliary.ProgramHeaderCount, (ulong)image.ProgramHeaderCount),
            (Auxiliary.PageSize, Page.Bytes),
            (Auxiliary.LinkerBase, loaded.Linker?.Bias ?? 0),
            (Auxiliary.Flags, 0),
            (Auxiliary.Entry, loaded.Program.Entry),
            (Auxiliary.User, IProcessFacts.UserId),
            (Auxiliary.EffectiveUser, IProcessFacts.UserId),
            (Auxiliary.Group, IProcessFacts.UserId),
            (Auxiliary.EffectiveGroup, IProcessFacts.UserId),
            (Auxiliary.Capabilities, abi.Capabilities),
            (Auxiliary.ClockTicks, ClockCalls.TicksPerSecond),
            (Auxiliary.Secure, 0),
            (Auxiliary.Random, randomBytes),
            (Auxiliary.ProgramPath, path),
            .. Cache(Auxiliary.L1ISize, facts.L1I, facts.LineBytes),
            .. Cache(Auxiliary.L1DSize, facts.L1D, facts.LineBytes),
            .. Cache(Auxiliary.L2Size, facts.L2, facts.LineBytes),
            (Auxiliary.End, 0),
        ];
        IEnumerable<ulong> pairs = vector.SelectMany(pair => new[] { (ulong)pair.Key, pair.Value });
        ulong[] words = [(ulong)arguments.Length, .. arguments, 0, .. environment, 0, .. pairs];
        Push(new byte[(Pointer - (ulong)(words.Length * sizeof(ulong))) % 16]);
        PushWords(words);
    }

    private enum Auxiliary
    {
        End = 0,
        ProgramHeaders = 3,
        ProgramHeaderSize = 4,
        ProgramHeaderCount = 5,
        PageSize = 6,
        LinkerBase = 7,
        Flags = 8,
        Entry = 9,
        User = 11,
        EffectiveUser = 12,
        Group = 13,
        EffectiveGroup = 14,
        Capabilities = 16,
        ClockTicks = 17,
        Secure = 23,
        Random = 25,
        ProgramPath = 31,
        L1ISize = 40,
        L1DSize = 42,
        L2Size = 44,
    }

    /// <summary>The first thread's stack pointer.</summary>
    public ulong Pointer { get; private set; } = AddressSpace.StackTop;

    public void CopyTo(AddressSpace memory)
    {
        byte[] bytes = [.. new byte[Pointer & Page.OffsetMask], .. _pieces.SelectMany(piece => piece)];
        for (int offset = 0; offset < bytes.Length; offset += IHardware.PageBytes)
            memory.Preload(Page.Floor(Pointer) + (ulong)offset, bytes.AsSpan(offset, IHardware.PageBytes));
    }

    /// <summary>A cache's size, and after it its geometry.</summary>
    private static (Auxiliary, ulong)[] Cache(Auxiliary size, CacheFacts cache, int lineBytes) =>
        [(size, (ulong)cache.Bytes), (size + 1, ((ulong)(ushort)cache.Ways << 16) | (uint)lineBytes)];

    private ulong[] PushStrings(IReadOnlyList<string> strings)
    {
        ulong[] addresses = new ulong[strings.Count];
        for (int i = strings.Count - 1; i >= 0; i--) addresses[i] = Push(Encoding.UTF8.GetBytes(strings[i] + '\0'));
        return addresses;
    }

    private ulong PushWords(ReadOnlySpan<ulong> words) => Push(MemoryMarshal.AsBytes(words).ToArray());

    private ulong Push(byte[] bytes)
    {
        _pieces.Push(bytes);
        return Pointer -= (ulong)bytes.Length;
    }
}
