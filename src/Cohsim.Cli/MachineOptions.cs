using System.CommandLine;
using Cohsim.Experiments.Sweeps;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;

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

    private readonly Option<string[]> _plugins = new("--plugin")
    {
        HelpName = "FILE.dll",
        Description = "Load the protocols of your own assembly; repeatable",
    };

    public MachineOptions(Command command)
    {
        command.Options.Add(_machine);
        command.Options.Add(_set);
        command.Options.Add(_plugins);
    }

    public MachineFile Load(ParseResult arguments) =>
        MachineFile.Load(Plugin.LoadAll(arguments.GetValue(_plugins) ?? []), Name(arguments), arguments.GetValue(_set) ?? []);

    /// <summary>What was given, for a command that has machines of its own.</summary>
    public Overrides Overrides(ParseResult arguments) =>
        new(arguments.GetValue(_machine), arguments.GetValue(_set) ?? [], arguments.GetValue(_plugins) ?? []);

    public string Name(ParseResult arguments) => arguments.GetValue(_machine) ?? Presets.Default;
}
