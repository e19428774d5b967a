using Cohsim.Engine;
using Cohsim.Guest.Elf;
using Cohsim.Guest.Linux.Abi;
using Cohsim.Guest.Linux.Memory;

namespace Cohsim.Guest.Linux.Loading;

/// <summary>An ELF file in memory: each of its addresses has had <paramref name="Bias"/> added.</summary>
internal sealed record LoadedImage(ElfImage Image, ulong Bias)
{
    public ulong Entry => Image.Entry + Bias;

    public ulong Start => Image.Segments[0].Address + Bias;

    public ulong End => Image.Segments[^1].End + Bias;
}

internal sealed record LoadedProgram(LoadedImage Program, LoadedImage? Linker, ulong SignalReturn)
{
    public ulong Entry => (Linker ?? Program).Entry;
}

/// <summary>
/// Maps a program, its dynamic linker, its stack and the code that ends a signal handler, always at the same addresses.
/// </summary>
internal sealed class ProgramLoader(AddressSpace memory, IAbi abi)
{
    private const ulong PositionIndependentBase = 0x5555_0000_0000;
    private const string UsualSysroot = "/usr/riscv64-linux-gnu";

    /// <param name="program">What to load.</param>
    /// <param name="readFile">The bytes of a guest file, or null.</param>
    /// <exception cref="InputException">The program or its linker cannot be run.</exception>
    public LoadedProgram Load(GuestProgram program, Func<string, byte[]?> readFile)
    {
        ElfImage image = ElfImage.Parse(program.Name, program.Image);
        LoadedImage main = Map(image, IProcessFacts.ProgramPath, image.IsPositionIndependent ? PositionIndependentBase : 0);
        LoadedImage? linker = image.Interpreter is { } path ? LoadLinker(program, path, readFile) : null;

        PageRights stackRights = PageRights.Read | PageRights.Write | (image.HasExecutableStack ? PageRights.Execute : 0);
        ulong stackBottom = AddressSpace.StackTop - ResourceLimits.UsualStack;
        memory.Map(new(stackBottom, AddressSpace.StackTop, stackRights) { Label = AddressSpace.StackLabel });

        ulong trampoline = memory.FindFree(Page.Bytes)!.Value;
        MappedFile code = new(new BytesFile("[sigreturn]", abi.SignalReturnCode.ToArray()));
        memory.Map(new(trampoline, trampoline + Page.Bytes, PageRights.Read | PageRights.Execute) { File = code });
        return new(main, linker, trampoline);
    }

    private LoadedImage LoadLinker(GuestProgram program, string path, Func<string, byte[]?> readFile)
    {
        if (readFile(path) is not { } bytes)
        {
            string cause = program.Sysroot is null ? $"and needs {path}" : $"and the sysroot {program.Sysroot} has no {path}";
            throw new InputException($"{program.Name}: this program is dynamically linked, {cause}; pass --sysroot with the "
                + $"directory of the RISC-V libraries (on Debian and Ubuntu: --sysroot {UsualSysroot}), or link it with -static");
        }

        ElfImage image = ElfImage.Parse($"{path} (the dynamic linker of {program.Name})", bytes);
        (ulong start, ulong end) = (Page.Floor(image.Segments[0].Address), Page.Ceiling(image.Segments[^1].End));
        if (!image.IsPositionIndependent && !memory.Mappings.IsFree(start, end))
            throw new InputException($"{image.Name}: it needs the same addresses as the program; pass another --sysroot");
        return Map(image, path, image.IsPositionIndependent ? memory.FindFree(end - start)!.Value - start : 0);
    }

    private LoadedImage Map(ElfImage image, string path, ulong bias)
    {
        foreach (ElfSegment segment in image.Segments)
        {
            ulong address = segment.Address + bias, start = Page.Floor(address), end = Page.Ceiling(segment.End + bias);
            PageRights rights = segment.Rights | (segment.Rights.HasFlag(PageRights.Write) ? PageRights.Read : 0);
            ulong zeros = memory.Mappings.At(start) is null ? start : Page.Ceiling(address);
            if (segment.FileSize > 0)
            {
                // Cutting the file at the segment's end zeroes the rest of the page in which its zeros begin.
                bool hasZeros = segment.MemorySize > (ulong)segment.FileSize;
                BytesFile file = new(path, hasZeros ? image.Bytes[..(segment.FileOffset + segment.FileSize)] : image.Bytes);
                zeros = Page.Ceiling(address + (ulong)segment.FileSize);
                memory.Map(new(start, zeros, rights) { File = new(file), Offset = (long)Page.Floor((ulong)segment.FileOffset) });
            }

            if (zeros < end) memory.Map(new(zeros, end, rights));
        }

        return new(image, bias);
    }
}
