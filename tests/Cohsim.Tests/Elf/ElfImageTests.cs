using System.Text;
using Cohsim.Engine;
using Cohsim.Guest.Elf;
using Cohsim.Guest.Linux;

namespace Cohsim.Tests.Elf;

public sealed class ElfImageTests
{
    [Fact]
    public void A_program_gives_what_its_headers_say()
    {
        var image = ElfImage.Parse("a.out", SampleElf.Build());

        Assert.Equal((0x10180UL, false, SampleElf.Linker), (image.Entry, image.IsPositionIndependent, image.Interpreter));
        Assert.Equal((0x10040UL, 4, 56), (image.ProgramHeaderAddress, image.ProgramHeaderCount, image.ProgramHeaderSize));
        Assert.Equal(
            [
                new ElfSegment(0, 0x200, 0x10000, 0x200, PageRights.Read | PageRights.Execute),
                new ElfSegment(0x200, 0x40, 0x11200, 0x5000, PageRights.Read | PageRights.Write),
            ],
            image.Segments);
        Assert.False(image.HasExecutableStack);
        Assert.True(ElfImage.Parse("a.out", SampleElf.Build().With(SampleElf.Stack + 4, 4, 7)).HasExecutableStack);
        Assert.True(ElfImage.Parse("a.out", SampleElf.Build().With(16, 2, 3)).IsPositionIndependent);
    }

    [Theory]
    [InlineData(0x10180, "malloc")]
    [InlineData(0x1019F, "malloc+0x1f")]
    [InlineData(0x101A0, null)]
    [InlineData(0x101C4, "Queue::push+0x4")]
    [InlineData(0x11204, "counter+0x4")]
    [InlineData(0, null)]
    public void An_address_is_named_by_the_symbol_that_covers_it(ulong address, string? expected)
    {
        Assert.Equal(expected, ElfImage.Parse("a.out", SampleElf.Build(".symtab")).Symbolize(address));
        Assert.Equal(expected, ElfImage.Parse("a.out", SampleElf.Build(".dynsym")).Symbolize(address));
    }

    // The readable forms are those of `c++filt --no-params`.
    [Theory]
    [InlineData("_Z6workeri", "worker")]
    [InlineData("_ZL5tablei", "table")]
    [InlineData("_ZNK3app5Queue4sizeEv", "app::Queue::size")]
    [InlineData("_ZN5QueueC2Ev", "Queue::Queue")]
    [InlineData("_ZN5QueueD1Ev", "Queue::~Queue")]
    [InlineData("_ZNSt6thread4joinEv", "std::thread::join")]
    [InlineData("_ZSt9terminatev", "std::terminate")]
    [InlineData("_ZN12_GLOBAL__N_13runEv", "(anonymous namespace)::run")]
    public void Plain_mangled_names_become_readable(string symbol, string expected) =>
        Assert.Equal(expected, MangledNames.Readable(symbol));

    [Theory]
    [InlineData("_Z3maxIiET_S0_S0_")]
    [InlineData("_ZN5QueueIiE4pushEi")]
    [InlineData("_ZN5Queue")]
    [InlineData("_Z99999999999x")]
    [InlineData("_Z")]
    public void Other_names_stay_as_they_are(string symbol) => Assert.Equal(symbol, MangledNames.Readable(symbol));

    [Theory]
    [InlineData("a.out", "", "empty")]
    [InlineData("run.sh", "#!/bin/sh\n", "script")]
    [InlineData("a.c", "int main() {}\n", "riscv64-linux-gnu-gcc -O2 -static -pthread a.c")]
    [InlineData("a.cpp", "int main() {}\n", "riscv64-linux-gnu-g++")]
    [InlineData("notes", "hello", "text")]
    [InlineData("a.exe", "MZ\u0090\0", "Windows")]
    [InlineData("a.out", "\u00cf\u00fa\u00ed\u00fe", "Mach-O")]
    [InlineData("a.gz", "\u001f\u008b\b", "unpack")]
    [InlineData("liba.a", "!<arch>\n", "static library")]
    [InlineData("a.bin", "\0\0\0\0", "not an ELF")]
    public void A_file_that_is_not_ELF_is_named_for_what_it_is(string name, string contents, string expected) =>
        AssertRefused(Encoding.Latin1.GetBytes(contents), expected, name);

    [Theory]
    [InlineData(18, 2, 62, "x86-64")]
    [InlineData(18, 2, 62, "riscv64-linux-gnu-gcc")]
    [InlineData(18, 2, 183, "AArch64")]
    [InlineData(18, 2, 8, "MIPS")]
    [InlineData(18, 2, 9999, "number 9999")]
    [InlineData(4, 1, 1, "32-bit RISC-V")]
    [InlineData(16, 2, 1, "object file")]
    [InlineData(16, 2, 4, "core dump")]
    [InlineData(24, 8, 0x11200, "no executable segment")]
    [InlineData(54, 2, 32, "program headers")]
    [InlineData(56, 2, 0, "no segment")]
    [InlineData(SampleElf.Code + 32, 8, 0, "debugging information")]
    [InlineData(SampleElf.Code + 40, 8, 0x2000, "overlap")]
    [InlineData(SampleElf.Data + 8, 8, -0xE00, "cut short")]
    [InlineData(SampleElf.Data + 16, 8, 0x11208, "not aligned")]
    [InlineData(SampleElf.Data + 40, 8, 8, "larger in the file")]
    [InlineData(SampleElf.Data + 40, 8, -1, "does not fit")]
    [InlineData(SampleElf.Interpreter + 32, 8, 4, "dynamic linker")]
    public void A_wrong_field_is_refused_with_its_cause(int offset, int bytes, long value, string expected) =>
        AssertRefused(SampleElf.Build().With(offset, bytes, value), expected);

    [Fact]
    public void A_big_endian_file_is_read_in_its_own_byte_order()
    {
        AssertRefused(SampleElf.Build().With(5, 1, 2).With(18, 2, 243 << 8), "big-endian RISC-V");
        AssertRefused(SampleElf.Build().With(5, 1, 2).With(18, 2, 21 << 8), "PowerPC");
    }

    [Fact]
    public void A_library_without_an_entry_is_refused() =>
        AssertRefused(SampleElf.Build().With(16, 2, 3).With(24, 8, 0), "shared library");

    [Fact]
    public void A_cut_is_refused_if_it_takes_anything_that_is_loaded_and_otherwise_costs_only_the_symbols()
    {
        byte[] file = SampleElf.Build();
        for (int length = 1; length < SampleElf.LoadedBytes; length++) AssertRefused(file[..length], "cut short");
        for (int length = SampleElf.LoadedBytes; length < file.Length; length++)
            Assert.Null(ElfImage.Parse("a.out", file.AsMemory(..length)).Symbolize(0x10180));
    }

    [Fact]
    public void A_mutated_file_is_refused_or_safe_to_load()
    {
        var random = new SeededRandom(1, "mutations");
        long[] extremes = [0, 1, -1, int.MaxValue, 1L << 30, 1L << 31, long.MaxValue, long.MinValue];
        int accepted = 0, refused = 0;
        for (int round = 0; round < 5000; round++)
        {
            byte[] file = SampleElf.Build();
            for (int changes = 1 + random.Below(6); changes > 0; changes--)
            {
                int bytes = 1 << random.Below(4);
                long value = random.Below(2) == 0 ? extremes[random.Below(extremes.Length)] : (long)random.Next();
                file.With(random.Below(file.Length / bytes) * bytes, bytes, value);
            }

            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                var image = ElfImage.Parse("a.out", file);
                _ = image.Symbolize(image.Entry);
                foreach (ElfSegment segment in image.Segments)
                {
                    Assert.InRange(segment.FileSize, 0, segment.FileSize == 0 ? 0 : file.Length - segment.FileOffset);
                    Assert.InRange(segment.End, segment.Address + (ulong)segment.FileSize, ElfImage.AddressLimit);
                }

                accepted++;
            }
            catch (InputException)
            {
                refused++;
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
        }

        Assert.True(accepted > 500 && refused > 500, $"{accepted} accepted, {refused} refused");
    }

    private static void AssertRefused(byte[] file, string expected, string name = "a.out")
    {
        string message = Assert.Throws<InputException>(() => ElfImage.Parse(name, file)).Message;
        Assert.StartsWith($"{name}: ", message);
        Assert.Contains(expected, message);
    }
}
