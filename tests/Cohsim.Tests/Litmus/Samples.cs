using Cohsim.Machines;
using Cohsim.Protocols;
using Cohsim.Verification.Litmus;

namespace Cohsim.Tests.Litmus;

/// <summary>Makes and runs small litmus tests.</summary>
internal static class Samples
{
    public const string Path = "t.litmus";

    public const string StoreBuffering = """
        RISCV SB
        "Each thread writes one flag, and reads the other"
        { 0:x5=1; 0:x6=x; 0:x8=y;
          1:x5=1; 1:x6=y; 1:x8=x; }
         P0          | P1          ;
         sw x5,0(x6) | sw x5,0(x6) ;
         lw x7,0(x8) | lw x7,0(x8) ;
        exists (0:x7=0 /\ 1:x7=0)
        """;

    public static readonly string[] Models = ["sc", "processor", "weak", "release"];

    /// <summary>
    /// A test whose threads have s0, s1 and s2 pointing at x, y and z, and 1 and 2 in t1 and t2. Instructions are parted by ';'.
    /// </summary>
    public static string Text(string condition, params string[] threads)
    {
        string[][] columns = [.. threads.Select((code, index) => (string[])[$"P{index}", .. code.Split(';')])];
        IEnumerable<string> rows = Enumerable.Range(0, columns.Max(column => column.Length))
            .Select(row => string.Join(" | ", columns.Select(column => column.ElementAtOrDefault(row))) + " ;\n");
        IEnumerable<string> registers = threads.Select((_, n) => $"{n}:s0=x; {n}:s1=y; {n}:s2=z; {n}:t1=1; {n}:t2=2; ");
        return $"RISCV T\n{{ {string.Concat(registers)}}}\n{string.Concat(rows)}{condition}\n";
    }

    public static LitmusMachine Machine(
        string settings = "", long mostStates = LitmusMachine.DefaultMostStates, Protocol? protocol = null) =>
        new(MachineFile.Load(Presets.Default, settings.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Settings, protocol)
        {
            MostStates = mostStates,
        };

    public static LitmusResult Run(string text, string settings = "") => Machine(settings).Run(LitmusReader.Parse(Path, text));

    /// <summary>The final states of a test whose search comes to its end.</summary>
    public static string[] Outcomes(string text, string settings = "")
    {
        LitmusResult result = Run(text, settings);
        Assert.True(result.IsComplete, result.Problem);
        return [.. result.Outcomes.Select(outcome => outcome.Text)];
    }
}
