using System.CommandLine;
using Cohsim.Bench;

const int BadArguments = 64, Failed = 1;

var rows = new Option<Row[]>("--rows")
{
    Description = "The rows to measure",
    AllowMultipleArgumentsPerToken = true,
    DefaultValueFactory = _ => Enum.GetValues<Row>(),
};
var cohsim = new Option<FileInfo>("--cohsim")
{
    Description = "The cohsim or cohsim.dll to time, instead of a Release build of this checkout",
}.AcceptExistingOnly();
var booksim = new Option<FileInfo>("--booksim")
{
    Description = "A BookSim 2 executable to run beside the net row, instead of going by its recorded times",
}.AcceptExistingOnly();
var protocols = new Option<string[]>("--protocols")
{
    Description = "The protocols of the protocols row, if not all",
    AllowMultipleArgumentsPerToken = true,
};
Option<int> repeats = Count("--repeats", 3, "Runs of each row, of which the median counts");
Option<int> yardRuns = Count("--yard-runs", 10, "Runs of QEMU, whose mean is the yard");
Option<int> accesses = Count("--accesses", 10_000_000, "Accesses of the short traces to replay; the long have ten times as many");

var command = new RootCommand("Measures Cohsim's speed against its goals. Run it on an idle machine.")
{
    rows, repeats, yardRuns, accesses, cohsim, booksim, protocols,
};
command.SetAction(given =>
{
    try
    {
        using var rig = new Rig(given.GetValue(cohsim)?.FullName, given.GetValue(repeats), Console.Error);
        new SpeedReport(rig, given.GetRequiredValue(rows), given.GetValue(yardRuns), given.GetValue(accesses), Console.Out)
        {
            BookSim = given.GetValue(booksim)?.FullName,
            Protocols = given.GetValue(protocols) ?? [],
        }.Print();
        return 0;
    }
    catch (BenchException problem)
    {
        Console.Error.WriteLine($"bench: {problem.Message}");
        return Failed;
    }
});

ParseResult parsed = command.Parse(args);
int status = parsed.Invoke(new InvocationConfiguration { ProcessTerminationTimeout = null });
return parsed.Errors.Count > 0 ? BadArguments : status;

static Option<int> Count(string name, int @default, string description) => new(name)
{
    Description = description,
    DefaultValueFactory = _ => @default,
    CustomParser = given =>
    {
        string text = given.Tokens[0].Value;
        if (!int.TryParse(text, out int count) || count < 1)
            given.AddError($"{name} cannot be '{text}'; give a whole number from 1 up.");
        return count;
    },
};
