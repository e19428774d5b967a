using Cohsim.Guest.Elf;
using Cohsim.Guest.Linux.Loading;
using Cohsim.Guest.Linux.Memory;

namespace Cohsim.Guest.Linux.Reports;

/// <summary>Names addresses after the symbols of the program, its dynamic linker and the libraries that it has mapped.</summary>
internal sealed class Symbols(AddressSpace memory, LoadedProgram loaded)
{
    private const long LargestLibrary = 1 << 28;

    private readonly Dictionary<string, ElfSymbols?> _libraries = [];

    /// <summary><c>symbol+0x10</c>, or null if no symbol covers the address.</summary>
    public string? Name(ulong address)
    {
        foreach (LoadedImage? image in (ReadOnlySpan<LoadedImage?>)[loaded.Program, loaded.Linker])
        {
            if (image is not null && image.Start <= address && address < image.End)
                return image.Image.Symbolize(address - image.Bias);
        }

        if (LibraryAt(address) is not { File.Contents: var file } first) return null;
        if (!_libraries.TryGetValue(file.Path, out ElfSymbols? symbols)) _libraries[file.Path] = symbols = Read(file);
        return symbols?.Describe(address - first.Start);
    }

    /// <summary>An address in hexadecimal, with its symbol or else its file.</summary>
    public string Describe(ulong address) =>
        Name(address) is { } name ? $"0x{address:x} ({name})"
        : memory.Mappings.At(address) is { File: not null } mapping ? $"0x{address:x} (in {mapping.Name.Split('/')[^1]})"
        : $"0x{address:x}";

    private static ElfSymbols? Read(IMappableFile file)
    {
        if (file.Length is < ElfIdentity.HeaderBytes or > LargestLibrary) return null;
        Span<byte> magic = stackalloc byte[4];
        if (file.Read(0, magic) < magic.Length || !magic.SequenceEqual("\u007fELF"u8)) return null;
        byte[] bytes = new byte[file.Length];
        file.Read(0, bytes);
        return new(bytes);
    }

    /// <summary>The first mapping of the file at an address, or of the one whose zeroed data the address may be.</summary>
    private Mapping? LibraryAt(ulong address)
    {
        Mapping? mapping = memory.Mappings.At(address);
        if (mapping is { File: null }) mapping = memory.Mappings.At(mapping.Start - 1);
        string? path = mapping?.File?.Contents.Path;
        while (mapping is { File: not null, Offset: > 0 } && mapping.Name == path)
            mapping = memory.Mappings.At(mapping.Start - 1);
        return path is not null && mapping?.Name == path ? mapping : null;
    }
}
