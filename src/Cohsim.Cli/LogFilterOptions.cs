using System.CommandLine;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>The options that narrow a log.</summary>
internal sealed class LogFilterOptions(Command command)
{
    private readonly Option<string> _events = Add(
        command, "--log-events", "LIST", "Log only these: instructions, syscalls, messages");
    private readonly Option<string> _cores = Add(command, "--log-cores", "LIST", "Log only these cores, such as 0,4-7");
    private readonly Option<string> _address = Add(
        command, "--log-address", "RANGE", "Log only what touches these virtual addresses: ADDRESS, FIRST-LAST or FIRST+SIZE");

    private readonly Option<string> _from = Add(command, "--log-from", "CYCLE", "Start the log at this cycle");
    private readonly Option<string> _until = Add(command, "--log-until", "CYCLE", "End the log after this cycle");

    public LogFilter Read(ParseResult arguments) => new(
        arguments.GetValue(_events), arguments.GetValue(_cores), arguments.GetValue(_address),
        arguments.GetValue(_from), arguments.GetValue(_until));

    private static Option<string> Add(Command command, string name, string value, string description)
    {
        var option = new Option<string>(name) { HelpName = value, Description = description };
        command.Options.Add(option);
        return option;
    }
}
