using System.Text;
using System.Text.RegularExpressions;
using Cohsim.Engine;
using Cohsim.Guest.RiscV;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.RiscV;

/// <summary>Checks the decoders' fields and the disassembler's text against GNU objdump.</summary>
[Trait("Needs", "Tools")]
public sealed partial class ObjdumpComparisonTests
{
    [ToolFact]
    public void Every_compressed_encoding_expands_as_the_manual_says()
    {
        uint[] all = [.. Enumerable.Range(0, 0x10000).Where(bits => (bits & 3) != 3).Select(bits => (uint)bits)];
        foreach ((uint bits, ulong address, string text) in Objdump(all))
        {
            Assert.Equal((bits, Expand(text, bits)), (bits, Disassembler.Text(bits, address)));
        }
    }

    [ToolFact]
    public void Random_words_read_alike()
    {
        uint[] opcodes =
            [0x03, 0x07, 0x13, 0x17, 0x1B, 0x23, 0x27, 0x2F, 0x33, 0x37, 0x3B, 0x43, 0x47, 0x4B, 0x4F, 0x53, 0x63, 0x67, 0x6F];
        uint[] masks = [0xFFFF_FF80, 0xFE3F_FF80, 0x43FF_FF80];
        var random = new SeededRandom(1, nameof(Random_words_read_alike));
        uint[] words =
        [
            .. Enumerable.Range(0, 200_000)
                .Select(_ => (uint)random.Next() & masks[random.Below(masks.Length)] | opcodes[random.Below(opcodes.Length)])
                .Where(bits => !IsExactConversionWithRoundingMode(bits)),
            .. Enumerable.Range(1, 3).SelectMany(csr => Enumerable.Range(1, 7).Select(funct3 => Code.I(0x73, 5, funct3, 9, csr))),
            Code.ReadCsr(1, 0xC00), Code.ReadCsr(2, 0xC01), Code.ReadCsr(3, 0xC02), Code.Ecall, 0x0010_0073,
            Code.FenceI, 0x0FF0_000F, 0x0230_000F, 0x8330_000F,
        ];
        foreach ((uint bits, ulong address, string text) in Objdump(words))
        {
            string expected = text.EndsWith(",unknown", StringComparison.Ordinal) ? Illegal(bits) : text;
            Assert.Equal((bits, expected), (bits, Disassembler.Text(bits, address)));
        }
    }

    // The manual allows these a rounding mode, which has no effect; objdump knows them only with zero there.
    private static bool IsExactConversionWithRoundingMode(uint bits) =>
        (bits & 0xFFF0_007F) is 0x4200_0053 or 0xD200_0053 or 0xD210_0053 && (bits & 0x7000) != 0;

    private static string Illegal(uint bits) => (bits & 3) == 3 ? $".4byte 0x{bits:x}" : $".2byte 0x{bits:x}";

    private static string Expand(string text, uint bits) => text.Split(' ', ',') switch
    {
        ["c.unimp"] or ["c.addi16sp", _, "0"] => Illegal(bits),
        ["c.ebreak"] => "ebreak",
        ["c.addi4spn", var rd, _, var step] => $"addi {rd},sp,{step}",
        ["c.addi16sp", _, var step] => $"addi sp,sp,{step}",
        ["c.li", var rd, var value] => $"addi {rd},zero,{value}",
        ["c.lui", var rd, var value] => $"lui {rd},{value}",
        ["c.mv", var rd, var rs] => $"add {rd},zero,{rs}",
        ["c.j", var target] => $"jal zero,{target}",
        ["c.jr", var rs] => $"jalr zero,0({rs})",
        ["c.jalr", var rs] => $"jalr ra,0({rs})",
        [var name and ("c.beqz" or "c.bnez"), var rs, var target] => $"{name[2..5]} {rs},zero,{target}",
        [var name and ("c.slli64" or "c.srli64" or "c.srai64"), var rd] => $"{name[2..6]} {rd},{rd},0x0",
        [var name, var register, [.., ')'] address] => $"{name[2..].Replace("sp", "")} {register},{address}",
        [var name, var rd, var operand] => $"{name[2..]} {rd},{rd},{operand}",
        _ => text,
    };

    private static List<(uint Bits, ulong Address, string Text)> Objdump(uint[] instructions)
    {
        string path = Path.GetTempFileName();
        try
        {
            File.WriteAllBytes(path, new Code().Add(instructions).ToArray());
            string listing = Encoding.UTF8.GetString(Tool.Output(
                "riscv64-linux-gnu-objdump", "-Dz", "-b", "binary", "-m", "riscv:rv64", "-M", "no-aliases",
                "--adjust-vma=0x200000", path));
            List<(uint, ulong, string)> lines = [.. ListingLine().Matches(listing).Select(Parse)];
            Assert.Equal(instructions.Length, lines.Count);
            return lines;
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static (uint, ulong, string) Parse(Match line)
    {
        uint bits = Convert.ToUInt32(line.Groups["bits"].Value, 16);
        string text = line.Groups["text"].Value.Trim().Replace('\t', ' ');
        return (bits, Convert.ToUInt64(line.Groups["address"].Value, 16), text.StartsWith('.') ? Illegal(bits) : text);
    }

    [GeneratedRegex(@"^ *(?<address>[0-9a-f]+):\t(?<bits>[0-9a-f]+) *\t(?<text>[^#\n]*)", RegexOptions.Multiline)]
    private static partial Regex ListingLine();
}
