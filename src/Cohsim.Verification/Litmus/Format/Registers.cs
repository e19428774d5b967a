namespace Cohsim.Verification.Litmus;

/// <summary>The integer registers by number and by their names in the RISC-V calling convention.</summary>
internal static class Registers
{
    public const int Count = 32;

    private static readonly string[] Numbered = [.. Enumerable.Range(0, Count).Select(number => $"x{number}")];

    private static readonly string[] Conventional =
        "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6".Split(' ');

    /// <returns>The register's number, or -1.</returns>
    public static int Find(string name)
    {
        name = name.ToLowerInvariant();
        return name == "fp" ? 8 : Math.Max(Array.IndexOf(Numbered, name), Array.IndexOf(Conventional, name));
    }

    public static int Read(Tokens tokens)
    {
        RefuseSymbolic(tokens);
        if (Find(tokens.Next.Text) < 0) throw tokens.Expected("a register, such as x5 or a0");
        return Find(tokens.Take().Text);
    }

    public static void RefuseSymbolic(Tokens tokens)
    {
        if (tokens.Next.Text == "%")
            throw tokens.Refuse(tokens.Next.Line, "symbolic registers are not supported; name a register, such as x5");
    }
}
