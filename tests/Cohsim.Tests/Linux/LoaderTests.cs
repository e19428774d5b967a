using System.Text;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Guest.Linux;
using Cohsim.Tests.Elf;

namespace Cohsim.Tests.Linux;

public class LoaderTests
{
    private const ulong Entry = 9, Random = 25, DataCacheSize = 42, DataCacheGeometry = 43;

    [Fact]
    public void The_stack_is_laid_out_as_the_System_V_ABI_says()
    {
        using KernelScript script = new(1, KernelScript.Static with { Arguments = ["größe", ""], Environment = ["A=1"] });
        ulong stack = script.Hart(0).X[2];
        Assert.Equal((0UL, 3UL), (stack % 16, script.Word(stack)));
        string? Text(int slot) => script.Word(stack + (8 * (ulong)slot)) is not 0 and var address
            ? Encoding.UTF8.GetString(script.Memory(address)).Split('\0')[0]
            : null;
        Assert.Equal(["/cohsim/program", "größe", "", null, "A=1", null], Enumerable.Range(1, 6).Select(Text));
        Assert.Equal((0x10180UL, 0x10180UL), (script.Hart(0).Pc, Auxiliary(script, Entry)));
        Assert.Equal((2048UL, (4UL << 16) | 64), (Auxiliary(script, DataCacheSize), Auxiliary(script, DataCacheGeometry)));
    }

    [Fact]
    public void Only_the_seed_decides_the_random_bytes()
    {
        static ulong RandomWord(long seed)
        {
            using KernelScript script = new(1, seed: seed);
            return script.Word(Auxiliary(script, Random));
        }

        Assert.Equal(RandomWord(1), RandomWord(1));
        Assert.NotEqual(RandomWord(1), RandomWord(2));
    }

    [Fact]
    public void Segments_have_their_rights_and_zeros_follow_the_data()
    {
        byte[] image = KernelScript.Static.Image.ToArray().With(0x23F, 2, 0x0101);   // the last byte of data, and the next
        using KernelScript script = new(1, new("sample", image));
        PageRights Rights(ulong address) => script.Kernel.Translate(0, address, PageRights.Read, out _);
        Assert.Equal(PageRights.Read | PageRights.Execute, Rights(0x10000));
        Assert.Equal(PageRights.Read | PageRights.Write, Rights(0x16FFF));
        Assert.All((ulong[])[0, 0x17000, 1UL << 47, ulong.MaxValue], address => Assert.Equal(PageRights.None, Rights(address)));
        Assert.Equal(1, script.Memory(0x1123F)[0]);
        Assert.False(script.Memory(0x11240).ContainsAnyExcept((byte)0));
    }

    [Fact]
    public void A_dynamic_program_without_a_sysroot_is_told_what_to_pass()
    {
        string message = Refusal(new("sample", SampleElf.Build()));
        Assert.Contains(SampleElf.Linker, message);
        Assert.Contains("--sysroot /usr/riscv64-linux-gnu", message);
    }

    [Fact]
    public void Arguments_that_do_not_fit_the_stack_are_refused() =>
        Assert.Contains("the limit is 2097152", Refusal(KernelScript.Static with { Arguments = [new string('x', 3 << 20)] }));

    private static string Refusal(GuestProgram program) =>
        Assert.Throws<InputException>(() => new KernelScript(1, program)).Message;

    private static ulong Auxiliary(KernelScript script, ulong key)
    {
        ulong address = script.Hart(0).X[2] + 8;
        for (int nulls = 0; nulls < 2; address += 8) nulls += script.Word(address) == 0 ? 1 : 0;
        for (; script.Word(address) != key; address += 16) Assert.NotEqual(0UL, script.Word(address));
        return script.Word(address + 8);
    }
}
