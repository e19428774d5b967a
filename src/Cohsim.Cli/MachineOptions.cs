using System.CommandLine;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>The options by which every command chooses its machine.</summary>
internal sealed class MachineOptions
{
    private readonly Option<string> _machine = new("--machine", "-m")
    {
        HelpName = "NAME|FILE",
        Description = $"A preset, a TOML machine file, or a result to run again (default: {Presets.Default})",
    };

    private readonly Option<string[]> _set = new("--set", "-s")
    {
        HelpName = "KEY=VALUE",
        Description = "Change a setting; repeatable. See 'cohsim list settings'",
    };

    public MachineOptions(Command command)
    {
        command.Options.Add(_machine);
        command.Options.Add(_set);
    }

    public MachineFile Load(ParseResult arguments) => MachineFile.Load(Name(arguments), arguments.GetValue(_set) ?? []);

    public string Name(ParseResult arguments) => arguments.GetValue(_machine) ?? Presets.Default;
}
