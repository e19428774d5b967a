using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Guest.RiscV;
using static Cohsim.Guest.RiscV.Op;
using static Cohsim.Verification.Litmus.StatementKind;

namespace Cohsim.Verification.Litmus;

/// <summary>Reads one instruction of RV64IMA, or a common pseudo-instruction.</summary>
internal static class StatementReader
{
    // Operands are spelt with a letter each: d, 1 and 2 for Rd, Rs1 and Rs2; i an immediate; l a label; m an address.
    private static readonly Dictionary<string, (Statement Form, string Operands)> Forms = ListForms();

    public static Statement Read(Tokens tokens)
    {
        Token word = tokens.Name("an instruction, a label, '|' or ';'");
        string mnemonic = word.Text.ToLowerInvariant();
        Statement statement = mnemonic switch
        {
            "fence" => Fence(tokens.Next.Kind == TokenKind.Name ? FenceSets(tokens) : 0xFF),
            "fence.tso" => Fence(0x833),
            "fence.i" => Fence(0) with { Ordering = Ordering.StoreFetch },
            "jalr" => IndirectJump(tokens, word.Line),
            _ when Forms.TryGetValue(mnemonic, out var known) => WithOperands(tokens, known.Form, known.Operands),
            _ => throw tokens.Refuse(word.Line, Spelling.Unknown(
                "or unsupported instruction", word.Text, Forms.Keys.Concat(["fence", "fence.tso", "fence.i", "jalr"]))),
        };
        if (statement is { Kind: Memory, Operation: > MemoryOperation.Store, Immediate: not 0 })
            throw tokens.Refuse(word.Line, $"{mnemonic} takes no offset; write its address as 0(register)");
        if (mnemonic == "lui") statement = statement with { Immediate = (ulong)((int)statement.Immediate << 12) };
        return statement with { Line = word.Line };
    }

    public static Statement Fence(int fields) =>
        new(Memory) { Operation = MemoryOperation.Fence, Ordering = Decoder.FenceOrdering(fields) };

    private static int FenceSets(Tokens tokens)
    {
        int predecessors = Set();
        tokens.Expect(",");
        return (predecessors << 4) | Set();

        int Set()
        {
            const string Bits = "wroi";
            string letters = tokens.Next.Text.ToLowerInvariant();
            if (letters == "" || !letters.All(Bits.Contains)) throw tokens.Expected("a fence's set, such as r, w or rw");
            tokens.Take();
            return letters.Distinct().Sum(letter => 1 << Bits.IndexOf(letter));
        }
    }

    private static Statement IndirectJump(Tokens tokens, int line)
    {
        if (Registers.Read(tokens) != 0) throw tokens.Refuse(line, "calls are not supported; jalr must link to x0");
        tokens.Expect(",");
        return WithOperands(tokens, new(Jump), tokens.Next.Kind == TokenKind.Name ? "1i" : "m");
    }

    private static Statement WithOperands(Tokens tokens, Statement statement, string operands)
    {
        for (int index = 0; index < operands.Length; index++)
        {
            if (index > 0) tokens.Expect(",");
            statement = operands[index] switch
            {
                'd' => statement with { Rd = Registers.Read(tokens) },
                '1' => statement with { Rs1 = Registers.Read(tokens) },
                '2' => statement with { Rs2 = Registers.Read(tokens) },
                'i' => statement with { Immediate = tokens.Number() },
                'l' => statement with { Label = tokens.Name("a label").Text },
                _ => WithAddress(tokens, statement),
            };
        }

        return statement;
    }

    private static Statement WithAddress(Tokens tokens, Statement statement)
    {
        ulong offset = tokens.Next.Kind == TokenKind.Number ? tokens.Number() : 0;
        if (!tokens.Accept("(")) throw tokens.Expected("an address, such as 0(x6)");
        int origin = Registers.Read(tokens);
        tokens.Expect(")");
        return statement with { Rs1 = origin, Immediate = offset };
    }

    private static Dictionary<string, (Statement, string)> ListForms()
    {
        Dictionary<string, (Statement, string)> forms = new()
        {
            ["nop"] = (new(Compute), ""),
            ["li"] = (new(Compute), "di"),
            ["lui"] = (new(Compute), "di"),
            ["la"] = (new(Compute), "dl"),
            ["mv"] = (new(Compute), "d1"),
            ["not"] = (new(Compute, Xor, Immediate: ulong.MaxValue), "d1"),
            ["neg"] = (new(Compute, Sub), "d2"),
            ["negw"] = (new(Compute, Subw), "d2"),
            ["sext.w"] = (new(Compute, Addw), "d1"),
            ["seqz"] = (new(Compute, Sltu, Immediate: 1), "d1"),
            ["snez"] = (new(Compute, Sltu), "d2"),
            ["sltz"] = (new(Compute, Slt), "d1"),
            ["sgtz"] = (new(Compute, Slt), "d2"),
            ["j"] = (new(Branch, Beq), "l"),
            ["jr"] = (new(Jump), "1"),
            ["beqz"] = (new(Branch, Beq), "1l"),
            ["bnez"] = (new(Branch, Bne), "1l"),
            ["bltz"] = (new(Branch, Blt), "1l"),
            ["bgez"] = (new(Branch, Bge), "1l"),
            ["bgtz"] = (new(Branch, Blt), "2l"),
            ["blez"] = (new(Branch, Bge), "2l"),
            ["bgt"] = (new(Branch, Blt), "21l"),
            ["ble"] = (new(Branch, Bge), "21l"),
            ["bgtu"] = (new(Branch, Bltu), "21l"),
            ["bleu"] = (new(Branch, Bgeu), "21l"),
        };
        for (Op op = Beq; op <= Bgeu; op++) forms[NameOf(op)] = (new(Branch, op), "12l");
        for (Op op = Addi; op <= Remuw; op++) forms[NameOf(op)] = (new(Compute, op), op < Add ? "d1i" : "d12");

        foreach ((char letter, int size) in "bhwd".Zip([1, 2, 4, 8]))
        {
            DataType type = new(size, Signed: true);
            AddAccess($"l{letter}", MemoryOperation.Load, type, "dm");
            AddAccess($"s{letter}", MemoryOperation.Store, type, "2m");
            if (size < 8) AddAccess($"l{letter}u", MemoryOperation.Load, type with { Signed = false }, "dm");
            if (size < 4) continue;
            AddAccess($"lr.{letter}", MemoryOperation.LoadReserved, type, "dm");
            AddAccess($"sc.{letter}", MemoryOperation.StoreConditional, type, "d2m");
            for (MemoryOperation operation = MemoryOperation.Swap; operation <= MemoryOperation.MaxUnsigned; operation++)
                AddAccess($"amo{NameOf(operation).Replace("unsigned", "u")}.{letter}", operation, type, "d2m");
        }

        return forms;

        static string NameOf(Enum value) => value.ToString().ToLowerInvariant();

        void AddAccess(string name, MemoryOperation operation, DataType type, string operands)
        {
            Statement plain = new(Memory) { Operation = operation, Type = type };
            forms[name] = (plain, operands);
            if (operation != MemoryOperation.Store) forms[name + ".aq"] = (plain with { Ordering = Ordering.Acquire }, operands);
            if (operation != MemoryOperation.Load) forms[name + ".rl"] = (plain with { Ordering = Ordering.Release }, operands);
            forms[name + ".aqrl"] = (plain with { Ordering = Ordering.Acquire | Ordering.Release }, operands);
            forms[name + ".aq.rl"] = forms[name + ".aqrl"];
        }
    }
}
