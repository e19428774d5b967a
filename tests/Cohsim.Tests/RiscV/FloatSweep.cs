using Cohsim.Engine;
using Cohsim.Guest.RiscV;
using Cohsim.Tests.FloatingPoint;
using static Cohsim.Tests.RiscV.Code;

namespace Cohsim.Tests.RiscV;

/// <summary>A program that runs every floating-point instruction, in every rounding mode, on hard operands.</summary>
internal sealed class FloatSweep
{
    // A case is three operands and fcsr, and then what comes out: the two possible destinations and fcsr.
    private const int CaseWords = 7;
    private const int Destination = 4, Pointer = 5, End = 6, Scratch = 7;

    private readonly List<uint> _instructions = [];
    private readonly List<ulong> _data = [];
    private readonly int _cases;

    public FloatSweep(int seed, int cases)
    {
        _cases = cases;
        var random = new SeededRandom(seed, nameof(FloatSweep));
        Code code = new();
        foreach ((uint instruction, bool single, bool integer) in Instructions(format: 0).Concat(Instructions(format: 1)))
        {
            _instructions.Add(instruction);
            code.Set(Pointer, TestProgram.Data + 8 * _data.Count);
            var values = new EdgeValues(random, single);
            for (int i = 0; i < cases; i++)
            {
                (ulong a, ulong b, ulong c) = values.Related();
                int mode = random.Below(2) * random.Below(5);
                int flags = random.Below(8) == 0 ? random.Below(32) : random.Below(3) / 2;
                _data.AddRange([integer ? values.Integer() : values.InRegister(a), values.InRegister(b), values.InRegister(c)]);
                _data.AddRange([(ulong)(mode << 5 | flags), 0, 0, 0]);
            }

            Code loop = new Code().Add(
                Ld(1, Pointer, 0), Fld(1, Pointer, 0), Fld(2, Pointer, 8), Fld(3, Pointer, 16), Ld(Scratch, Pointer, 24),
                WriteFcsr(Scratch), instruction, ReadCsr(Scratch, 3),
                Fsd(Destination, Pointer, 32), Sd(Destination, Pointer, 40), Sd(Scratch, Pointer, 48),
                Addi(Pointer, Pointer, 8 * CaseWords));
            code.Set(End, TestProgram.Data + 8 * _data.Count).Add(loop).Add(Branch(1, Pointer, End, -loop.Length));
        }

        Program = new(new Code().Add(Addi(Destination, 0, 0)).Add(code), _data);
    }

    public TestProgram Program { get; }

    public string Explain(int word)
    {
        int first = word - word % CaseWords;
        return $"word {word - first} of {Disassembler.Text(_instructions[word / CaseWords / _cases], 0)} on "
            + $"{_data[first]:x16}, {_data[first + 1]:x16}, {_data[first + 2]:x16} with fcsr {_data[first + 3]:x2}";
    }

    /// <summary>Each instruction, with whether its source is a single and whether it is an integer.</summary>
    private static IEnumerable<(uint, bool, bool)> Instructions(int format)
    {
        bool single = format == 0;
        uint Plain(int funct5, int funct3, int rs2) => R(0x53, Destination, funct3, 1, rs2, funct5 << 2 | format);
        foreach (int mode in (int[])[0, 1, 2, 3, 4, 7])
        {
            for (int variant = 0; variant < 4; variant++)
            {
                yield return (R(0x43 + 4 * variant, Destination, mode, 1, 2, 3 << 2 | format), single, false);
                yield return (Plain(variant, mode, 2), single, false);          // add, subtract, multiply, divide
                yield return (Plain(0x18, mode, variant), single, false);       // to an integer
                yield return (Plain(0x1A, mode, variant), single, true);        // from one
            }

            yield return (Plain(0x0B, mode, 0), single, false);                 // square root
            yield return (Plain(0x08, mode, 1 - format), !single, false);       // from the other format
        }

        for (int variant = 0; variant < 3; variant++)
        {
            yield return (Plain(0x04, variant, 2), single, false);              // sign injection
            yield return (Plain(0x14, variant, 2), single, false);              // comparison
        }

        for (int variant = 0; variant < 2; variant++)
        {
            yield return (Plain(0x05, variant, 2), single, false);              // minimum, maximum
            yield return (Plain(0x1C, variant, 0), single, false);              // move out, classify
        }

        yield return (Plain(0x1E, 0, 0), single, true);                         // move in
    }
}
