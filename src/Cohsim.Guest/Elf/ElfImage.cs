using System.Text;
using Cohsim.Engine;
using Cohsim.Guest.Linux;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Cohsim.Guest.Elf;

/// <summary>
/// A program or dynamic linker, checked and ready to load. Addresses are those in the file: the loader adds its own
/// bias to a position-independent one. Like Linux, loading looks only at the program headers, so they are read here;
/// ELFSharp, which trusts and reads the sections too, is left for <see cref="ElfSymbols"/>.
/// </summary>
internal sealed class ElfImage
{
    /// <summary>Segments must end below this: the smallest user space that 64-bit RISC-V Linux has (Sv39).</summary>
    public const ulong AddressLimit = 1UL << 38;

    private const uint LoadSegment = 1, InterpreterSegment = 3, StackSegment = 0x6474E551;
    private const int ProgramHeaderBytes = 56;

    private readonly List<ElfSegment> _segments = [];
    private ElfSymbols? _symbols;

    private ElfImage(string name, ReadOnlyMemory<byte> bytes)
    {
        Name = name;
        Bytes = bytes;
        ReadOnlySpan<byte> file = bytes.Span;
        IsPositionIndependent = ReadUInt16LittleEndian(file[16..]) == 3;
        Entry = ReadUInt64LittleEndian(file[24..]);
        ulong table = ReadUInt64LittleEndian(file[32..]);
        ProgramHeaderSize = ReadUInt16LittleEndian(file[54..]);
        ProgramHeaderCount = ReadUInt16LittleEndian(file[56..]);
        if (ProgramHeaderCount > 0 && ProgramHeaderSize != ProgramHeaderBytes)
            throw Damaged($"its program headers have {ProgramHeaderSize} bytes, not {ProgramHeaderBytes}");

        ReadOnlySpan<byte> headers = Part("its table of segments", table, (ulong)ProgramHeaderCount * ProgramHeaderBytes);
        for (; !headers.IsEmpty; headers = headers[ProgramHeaderBytes..]) ReadProgramHeader(headers);
        CheckLayout();

        ElfSegment holder = _segments.Find(s => table - (ulong)s.FileOffset < (ulong)s.FileSize);
        if (holder.FileSize > 0) ProgramHeaderAddress = holder.Address + table - (ulong)holder.FileOffset;
    }

    public string Name { get; }

    public ReadOnlyMemory<byte> Bytes { get; }

    public ulong Entry { get; }

    public bool IsPositionIndependent { get; }

    /// <summary>The guest path of the dynamic linker; null for a static program.</summary>
    public string? Interpreter { get; private set; }

    /// <summary>At least one, in order of address.</summary>
    public IReadOnlyList<ElfSegment> Segments => _segments;

    /// <summary>Where the program headers are once loaded (<c>AT_PHDR</c>); 0 if no segment holds them.</summary>
    public ulong ProgramHeaderAddress { get; }

    public int ProgramHeaderCount { get; }

    public int ProgramHeaderSize { get; }

    public bool HasExecutableStack { get; private set; }

    /// <exception cref="InputException">The file is not a whole RV64 program.</exception>
    public static ElfImage Parse(string name, ReadOnlyMemory<byte> bytes)
    {
        ElfIdentity.Check(name, bytes.Span);
        return new ElfImage(name, bytes);
    }

    /// <summary>An address of the file as <c>symbol</c> or <c>symbol+0x10</c>; null if no function or object covers it.</summary>
    public string? Symbolize(ulong address) => (_symbols ??= new ElfSymbols(Bytes)).Describe(address);

    private void ReadProgramHeader(ReadOnlySpan<byte> header)
    {
        uint flags = ReadUInt32LittleEndian(header[4..]);
        ulong offset = ReadUInt64LittleEndian(header[8..]), address = ReadUInt64LittleEndian(header[16..]);
        ulong fileSize = ReadUInt64LittleEndian(header[32..]), memorySize = ReadUInt64LittleEndian(header[40..]);
        PageRights rights = ((flags & 4) != 0 ? PageRights.Read : 0)
            | ((flags & 2) != 0 ? PageRights.Write : 0)
            | ((flags & 1) != 0 ? PageRights.Execute : 0);

        switch (ReadUInt32LittleEndian(header))
        {
            case LoadSegment when memorySize > 0 || fileSize > 0:
                string segment = $"the segment at 0x{address:x}";

                // A segment of zeros alone takes nothing from the file, and linkers give it any offset.
                if (fileSize == 0) offset = address % IHardware.PageBytes;
                else _ = Part(segment, offset, fileSize);
                if (fileSize > memorySize) throw Damaged($"{segment} is larger in the file than in memory");
                if ((address - offset) % IHardware.PageBytes != 0) throw Damaged($"{segment} is not aligned with its pages");
                if (address >= AddressLimit || memorySize > AddressLimit - address)
                {
                    throw new InputException(
                        $"{Name}: {segment}, of {memorySize} bytes, does not fit in the lowest {AddressLimit >> 30} "
                        + "GiB of memory; make its static arrays smaller or link it at a lower address");
                }

                _segments.Add(new ElfSegment((int)offset, (int)fileSize, address, memorySize, rights));
                break;
            case InterpreterSegment:
                ReadOnlySpan<byte> path = Part("the name of its dynamic linker", offset, fileSize);
                if (path is not [not 0, .., 0] || path.Length > 4096)
                    throw Damaged("the name of its dynamic linker is not a path");
                Interpreter ??= Encoding.UTF8.GetString(path[..path.IndexOf((byte)0)]);
                break;
            case StackSegment:
                HasExecutableStack = rights.HasFlag(PageRights.Execute);
                break;
        }
    }

    private void CheckLayout()
    {
        if (_segments.Count == 0) throw Damaged("it has no segment to load");
        _segments.Sort((a, b) => a.Address.CompareTo(b.Address));
        for (int i = 1; i < _segments.Count; i++)
        {
            if (_segments[i].Address < _segments[i - 1].End)
                throw Damaged($"its segments at 0x{_segments[i - 1].Address:x} and 0x{_segments[i].Address:x} overlap");
        }

        if (Entry == 0 && IsPositionIndependent)
            throw new InputException(
                $"{Name}: this is a shared library with no entry point; give a program that is linked with it");

        ElfSegment code = _segments.Find(s => s.Address <= Entry && Entry < s.End);
        if (!code.Rights.HasFlag(PageRights.Execute))
            throw Damaged($"its entry point 0x{Entry:x} is in no executable segment");
        if (code.FileSize == 0)
            throw new InputException(
                $"{Name}: this ELF file holds only debugging information; give the program that it describes");
    }

    private ReadOnlySpan<byte> Part(string part, ulong offset, ulong size)
    {
        UInt128 end = (UInt128)offset + size;
        return end <= (ulong)Bytes.Length
            ? Bytes.Span.Slice((int)offset, (int)size)
            : throw new InputException($"{Name}: {ElfIdentity.CutShort(part, end, Bytes.Length)}");
    }

    private InputException Damaged(string cause) => new($"{Name}: the ELF file is damaged: {cause}; copy or build it again");
}
