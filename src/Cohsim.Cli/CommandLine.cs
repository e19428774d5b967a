using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;

namespace Cohsim.Cli;

/// <summary>Parses the arguments, runs the command, and turns whatever goes wrong into one message and a status.</summary>
internal static class CommandLine
{
    public static int Run(string[] arguments, StandardStreams streams, Interruption interruption)
    {
        try
        {
            return Dispatch(arguments, streams, interruption);
        }
        catch (InputException problem)
        {
            streams.Say(problem.Message);
            return ExitStatus.BadInput;
        }
        catch (SimulationException problem)
        {
            streams.Say(problem.Message);
        }
        catch (OutOfMemoryException)
        {
            streams.Say("the host is out of memory; use fewer cores or smaller caches, or lower run.max_memory");
        }
        catch (Exception problem) when (Blame.Trace(problem) is { } blame)
        {
            streams.Say(blame);
        }
        catch (Exception problem)
        {
            bool debug = Environment.GetEnvironmentVariable("COHSIM_DEBUG") == "1";
            streams.Say(debug
                ? problem.ToString()
                : $"internal error: {problem.GetBaseException().Message}\n"
                    + "This is a fault in Cohsim. COHSIM_DEBUG=1 shows where it is.");
        }

        return ExitStatus.CouldNotFinish;
    }

    private static int Dispatch(string[] arguments, StandardStreams streams, Interruption interruption)
    {
        // All that follows "--" is the guest's, whatever it looks like.
        int dashes = Array.IndexOf(arguments, "--");
        string[] own = dashes < 0 ? arguments : arguments[..dashes], guest = dashes < 0 ? [] : arguments[(dashes + 1)..];

        var version = new Option<bool>("--version") { Description = "Show the version" };
        var root = new Command("cohsim", "Runs threaded RISC-V programs on a simulated cache-coherent multiprocessor.")
        {
            new HelpOption(), version, new RunCommand(guest, streams, interruption), new ListCommand(streams),
            new ReplayCommand(streams, interruption),
            new NetCommand(streams, interruption),
            new SweepCommand(streams, interruption),
            new ReproduceCommand(streams, interruption),
            new WorkerCommand(streams, interruption),
            new StressCommand(streams, interruption),
            new CheckCommand(streams, interruption),
            new LitmusCommand(streams, interruption),
        };
        root.SetAction(parsed =>
        {
            if (!parsed.GetValue(version))
                throw new InputException("give a command, such as 'cohsim run fft'; see 'cohsim --help'");
            streams.Print(ResultJson.CohsimVersion + "\n");
        });

        ParseResult result = root.Parse(
            own is [] or ["help"] ? ["--help"] : own, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (result.Action is not HelpAction) Check(result, guest);
        var help = new StringWriter();
        int status = result.Invoke(
            new InvocationConfiguration { Output = help, Error = help, EnableDefaultExceptionHandler = false });
        if (help.ToString() is { Length: > 0 } text) streams.Print(text);
        return status;
    }

    private static void Check(ParseResult result, string[] guest)
    {
        Command command = result.CommandResult.Command;
        string usage = command.Subcommands.Count > 0 ? "cohsim" : $"cohsim {command.Name}";

        // The parser takes a misspelt option for an argument if one is still wanted.
        List<string> words = [.. result.UnmatchedTokens];
        foreach (Argument argument in command.Arguments)
        {
            if (result.GetResult(argument)?.Tokens.FirstOrDefault(token => token.Value is ['-', _, ..]) is { } word)
                words.Insert(0, word.Value);
        }

        if (words.Count > 0) throw new InputException(Unexpected(words[0], command, usage));
        if (result.Errors is [ParseError error, ..])
            throw new InputException($"{Reword(error)}; see '{usage} --help'");
        if (guest.Length > 0 && command is not RunCommand)
            throw new InputException($"'{usage}' takes nothing after '--'; remove it");
    }

    private static string Unexpected(string word, Command command, string usage)
    {
        string advice = command is RunCommand ? "The program's own arguments go after '--'" : $"See '{usage} --help'";
        if (word.StartsWith('-'))
        {
            IEnumerable<string> options = command.Options.Select(option => option.Name).Append("--help");
            return $"{Spelling.Unknown("option", word.Split('=')[0], options)} {advice}";
        }

        return command.Subcommands.Count > 0
            ? Spelling.Unknown("command", word, command.Subcommands.Where(known => !known.Hidden).Select(known => known.Name))
            : $"unexpected argument {Spelling.Quote(word)}. {advice}";
    }

    private static string Reword(ParseError error) => error.SymbolResult switch
    {
        OptionResult { Tokens.Count: 0, Option: var option } => $"{option.Name} needs a value: {option.Name} {option.HelpName}",
        OptionResult { Tokens.Count: > 1, Option: var option } => $"{option.Name} is given more than once",
        ArgumentResult { Tokens.Count: 0, Argument: var argument } => $"{argument.Name} is missing: {argument.Description}",
        _ => error.Message.TrimEnd('.'),
    };
}
