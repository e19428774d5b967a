using ELFSharp.ELF;
using ELFSharp.ELF.Sections;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Cohsim.Guest.Elf;

/// <summary>The functions and objects of a file. A program runs without them, so damaged tables count as absent.</summary>
internal sealed class ElfSymbols(ReadOnlyMemory<byte> file)
{
    private const int SectionHeaderBytes = 64;

    private readonly SymbolEntry<ulong>[] _symbols = Read(file);

    public string? Describe(ulong address)
    {
        int low = 0, high = _symbols.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_symbols[middle].Value <= address) low = middle + 1;
            else high = middle;
        }

        if (low == 0) return null;
        SymbolEntry<ulong> symbol = _symbols[low - 1];
        ulong offset = address - symbol.Value;
        if (offset >= Math.Max(symbol.Size, 1)) return null;
        string name = MangledNames.Readable(symbol.Name);
        return offset == 0 ? name : $"{name}+0x{offset:x}";
    }

    private static SymbolEntry<ulong>[] Read(ReadOnlyMemory<byte> file)
    {
        if (!SectionsLieInFile(file.Span)) return [];
        try
        {
            using ELF<ulong> elf = ELFReader.Load<ulong>(new MemoryStream(file.ToArray()), shouldOwnStream: true);
            if (!elf.TryGetSection(".symtab", out Section<ulong> section) && !elf.TryGetSection(".dynsym", out section))
                return [];
            if (section is not SymbolTable<ulong> table) return [];

            // Of several names for one address, keep the one that a programmer writes: malloc, not __libc_malloc.
            return [.. table.Entries
                .Where(s => s.Type is SymbolType.Function or SymbolType.Object && s.PointedSectionIndex != 0 && s.Name != "")
                .OrderBy(s => s.Value).ThenByDescending(s => s.Size).ThenBy(s => s.Name.Length)
                .DistinctBy(s => s.Value)];
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return [];   // ELFSharp has no one exception for a damaged file
        }
    }

    /// <summary>ELFSharp allocates whatever a section header asks for.</summary>
    private static bool SectionsLieInFile(ReadOnlySpan<byte> file)
    {
        const uint NoBits = 8;
        ulong table = ReadUInt64LittleEndian(file[40..]), length = (ulong)file.Length;
        int count = ReadUInt16LittleEndian(file[60..]);
        if (count == 0 || ReadUInt16LittleEndian(file[58..]) != SectionHeaderBytes) return false;
        if ((UInt128)table + (ulong)(count * SectionHeaderBytes) > length) return false;
        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<byte> header = file[((int)table + (i * SectionHeaderBytes))..];
            UInt128 end = (UInt128)ReadUInt64LittleEndian(header[24..]) + ReadUInt64LittleEndian(header[32..]);
            if (ReadUInt32LittleEndian(header[4..]) != NoBits && end > length) return false;
        }

        return true;
    }
}
