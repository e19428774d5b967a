using System.Text;

namespace Cohsim.Tests.Elf;

/// <summary>A small RV64 program, laid out field by field as the System V ABI describes ELF64.</summary>
internal static class SampleElf
{
    public const string Linker = "/lib/ld-linux-riscv64-lp64d.so.1";

    /// <summary>File offsets of the program headers for code, data, the dynamic linker and the stack.</summary>
    public const int Code = 64, Data = Code + 56, Interpreter = Data + 56, Stack = Interpreter + 56;

    /// <summary>The loaded part ends here; symbols and section headers follow.</summary>
    public const int LoadedBytes = 0x240;

    public static byte[] Build(string symbolTable = ".symtab")
    {
        var file = new MemoryStream();
        using var writer = new BinaryWriter(file);
        void Put(int bytes, params long[] values)
        {
            foreach (long value in values) writer.Write(BitConverter.GetBytes(value), 0, bytes);
        }

        void Segment(long type, long flags, long offset, long address, long fileSize, long memorySize)
        {
            Put(4, type, flags);
            Put(8, offset, address, address, fileSize, memorySize, 0x1000);
        }

        string names = $"\0{symbolTable}\0.strtab\0.dynstr\0.shstrtab\0__libc_malloc\0malloc\0_ZN5Queue4pushEi\0counter\0puts\0";
        int Name(string name) => names.IndexOf($"\0{name}\0", StringComparison.Ordinal) + 1;

        void Symbol(string name, int type, int section, long address, long size)
        {
            Put(4, Name(name));
            Put(1, 0x10 | type, 0);
            Put(2, section);
            Put(8, address, size);
        }

        void Section(string name, long type, long offset, long size, long link, long entrySize)
        {
            Put(4, Name(name), type);
            Put(8, 0, 0, offset, size);
            Put(4, link, 0);
            Put(8, 1, entrySize);
        }

        Put(1, 0x7F, 'E', 'L', 'F', 2, 1, 1);
        file.Position = 16;
        Put(2, 2, 243);
        Put(4, 1);
        Put(8, 0x10180, Code, 0x400);
        Put(4, 5);
        Put(2, 64, 56, 4, 64, 4, 3);
        Segment(1, 5, 0, 0x10000, 0x200, 0x200);
        Segment(1, 6, 0x200, 0x11200, 0x40, 0x5000);
        Segment(3, 4, 0x140, 0x10140, Linker.Length + 1, Linker.Length + 1);
        Segment(0x6474E551, 6, 0, 0, 0, 0);
        file.Position = 0x140;
        writer.Write(Encoding.ASCII.GetBytes(Linker));

        file.Position = LoadedBytes + 24;
        Symbol("__libc_malloc", 2, 1, 0x10180, 0x20);
        Symbol("malloc", 2, 1, 0x10180, 0x20);
        Symbol("_ZN5Queue4pushEi", 2, 1, 0x101C0, 0x10);
        Symbol("counter", 1, 1, 0x11200, 8);
        Symbol("puts", 2, 0, 0, 0);
        file.Position = 0x300;
        writer.Write(Encoding.ASCII.GetBytes(names));
        file.Position = 0x400 + 64;
        Section(symbolTable, symbolTable == ".symtab" ? 2 : 11, LoadedBytes, 6 * 24, 2, 24);
        Section(symbolTable == ".symtab" ? ".strtab" : ".dynstr", 3, 0x300, names.Length, 0, 0);
        Section(".shstrtab", 3, 0x300, names.Length, 0, 0);
        return file.ToArray();
    }

    public static byte[] With(this byte[] file, int offset, int bytes, long value)
    {
        BitConverter.GetBytes(value).AsSpan(0, bytes).CopyTo(file.AsSpan(offset));
        return file;
    }
}
