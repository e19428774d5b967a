using Cohsim.Engine;

namespace Cohsim.Machines.Traces;

/// <summary>A way to write accesses as lines of text.</summary>
/// <param name="Name">As <c>--format</c> takes it.</param>
/// <param name="Shape">What a line looks like, for errors.</param>
/// <param name="NewParser">Null if a header must say how to read the lines.</param>
internal sealed record TraceFormat(string Name, string Shape, Func<LineParser>? NewParser)
{
    public static readonly TraceFormat
        CoreTagged = new("core-tagged", "<core> <r|w> <address>", () => new CoreTaggedParser()),
        Labelled = new("labelled", "<0|1|2> <value>", () => new LabelledParser()),
        Plain = new("plain", "<r|w> <address>", () => new PlainParser(mayHavePc: false)),
        Din = new("din", "<0..5> <address>", () => new DineroParser(extended: false)),
        ExtendedDin = new("xdin", "<r|w|i|m|c|v> <address> <hex size>", () => new DineroParser(extended: true)),
        Lackey = new("lackey", "<I|L|S|M> <address>,<size>", () => new LackeyParser()),
        Pin = new("pinatrace", "<pc>: <R|W> <address>", () => new PlainParser(mayHavePc: true)),
        DynamoRio = new(
            "dynamorio", "<record> <instruction>: <thread> <read|write|ifetch> <n> byte(s) @ <address>",
            () => new DynamoRioParser()),
        Csv = new("csv", "a cell for each column of the header", null);

    public static IReadOnlyList<TraceFormat> All { get; } =
        [CoreTagged, Labelled, Plain, Din, ExtendedDin, Lackey, Pin, DynamoRio, Csv];

    public static string Names => string.Join(", ", All.Select(format => format.Name));

    /// <exception cref="InputException">No format has the name.</exception>
    public static TraceFormat Named(string name) => Spelling.Fold(name) switch
    {
        "labeled" => Labelled,
        "dinero" => Din,
        "valgrind" => Lackey,
        "pin" => Pin,
        "tsv" => Csv,
        "netrace" => throw new InputException("--format: netrace traces hold a network's packets; replay needs addresses"),
        var folded => All.FirstOrDefault(format => Spelling.Fold(format.Name) == folded)
            ?? throw new InputException(
                $"--format: {Spelling.Unknown("format", name, All.Select(format => format.Name))} The formats are {Names}"),
    };
}
