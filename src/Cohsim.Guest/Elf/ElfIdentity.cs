using System.Buffers.Binary;
using Cohsim.Engine;
using ELFSharp.ELF;

namespace Cohsim.Guest.Elf;

/// <summary>Tells from a file's first bytes whether it is our kind of program and, if not, what it is instead.</summary>
internal static class ElfIdentity
{
    public const int HeaderBytes = 64;
    public const string Compiler = "riscv64-linux-gnu-gcc";

    private const int RiscV = 243;
    private const string Rebuild = $"build it with {Compiler} (or -g++)";

    /// <summary>Passes only the whole header of a little-endian, 64-bit RISC-V executable or shared object.</summary>
    public static void Check(string name, ReadOnlySpan<byte> bytes)
    {
        if (Objection(name, bytes) is { } objection) throw new InputException($"{name}: {objection}");
    }

    public static string CutShort(string part, UInt128 needed, int length) =>
        $"the ELF file is cut short: {part} needs {needed} bytes, and the file has {length}; copy or build it again";

    private static string? Objection(string name, ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> magic = "\u007fELF"u8;
        if (bytes.IsEmpty) return $"the file is empty; {Rebuild}";
        if (!bytes.StartsWith(magic) && !magic.StartsWith(bytes)) return NotElf(name, bytes);
        if (bytes.Length < 20) return CutShort("its header", HeaderBytes, bytes.Length);
        if (bytes[4] is not (1 or 2) || bytes[5] is not (1 or 2))
            return "the ELF file is damaged: it names no valid word size or byte order; copy or build it again";

        bool wide = bytes[4] == 2, bigEndian = bytes[5] == 2;
        int machine = bigEndian
            ? BinaryPrimitives.ReadUInt16BigEndian(bytes[18..])
            : BinaryPrimitives.ReadUInt16LittleEndian(bytes[18..]);
        if (machine != RiscV) return $"this ELF file is for {Architecture(machine)}, and Cohsim runs 64-bit RISC-V; {Rebuild}";
        if (!wide) return $"this ELF file is for 32-bit RISC-V, and Cohsim runs RV64GC; {Rebuild} and -march=rv64gc -mabi=lp64d";
        if (bigEndian) return $"this ELF file is for big-endian RISC-V; {Rebuild}, without -mbig-endian";
        if (bytes.Length < HeaderBytes) return CutShort("its header", HeaderBytes, bytes.Length);

        return (FileType)BinaryPrimitives.ReadUInt16LittleEndian(bytes[16..]) switch
        {
            FileType.Executable or FileType.SharedObject => null,
            FileType.Relocatable => $"this is an object file, not a program; link it with {Compiler}, without -c",
            FileType.Core => "this is a core dump, not a program; give the program that left it",
            var type => $"this ELF file has the unknown type {(int)type}, so it is not a program; {Rebuild}",
        };
    }

    private static string NotElf(string name, ReadOnlySpan<byte> bytes) => bytes switch
    {
        [(byte)'#', (byte)'!', ..] => "this is a script, not an ELF program; give the RISC-V program that it starts",
        [(byte)'M', (byte)'Z', ..] => $"this is a Windows (PE) program, not an ELF one; {Rebuild}",
        [0xCE or 0xCF, 0xFA, 0xED, 0xFE, ..] or [0xFE, 0xED, 0xFA, 0xCE or 0xCF, ..] or [0xCA, 0xFE, 0xBA, 0xBE, ..] =>
            $"this is a macOS (Mach-O) program, not an ELF one; {Rebuild}",
        [0x1F, 0x8B, ..] or [0xFD, (byte)'7', (byte)'z', ..]
            or [0x28, 0xB5, 0x2F, 0xFD, ..] or [(byte)'P', (byte)'K', 3, 4, ..] =>
            "this is a compressed file, not an ELF program; unpack it first",
        _ when bytes.StartsWith("!<arch>\n"u8) => $"this is a static library, not an ELF program; link it with {Compiler}",
        _ when bytes[..Math.Min(bytes.Length, 512)].Contains((byte)0) => $"this is not an ELF program; {Rebuild}",
        _ => Path.GetExtension(name).ToUpperInvariant() switch
        {
            ".C" or ".S" => $"this is source code, not an ELF program; compile it first: {Compiler} -O2 -static -pthread {name}",
            ".CPP" or ".CC" or ".CXX" =>
                $"this is source code, not an ELF program; compile it first: riscv64-linux-gnu-g++ -O2 -static -pthread {name}",
            _ => $"this is text, not an ELF program; if it is source code, compile it with {Compiler} first",
        },
    };

    private static string Architecture(int machine) => machine switch
    {
        2 or 18 or 43 => "SPARC",
        3 => "32-bit x86",
        8 or 10 => "MIPS",
        20 or 21 => "PowerPC",
        22 => "IBM S/390",
        40 => "32-bit ARM",
        62 => "x86-64",
        183 => "AArch64 (ARM64)",
        258 => "LoongArch",
        > 0 when Enum.IsDefined((Machine)machine) => ((Machine)machine).ToString(),
        _ => $"an unknown architecture (number {machine})",
    };
}
