using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Experiments.Slurm;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>The options by which a command sends its runs to a cluster.</summary>
internal sealed class SlurmOptions
{
    private readonly Option<bool> _slurm = new("--slurm") { Description = "Submit the runs as job arrays, and wait for them" };

    private readonly Option<bool> _detach = new("--detach")
    {
        Description = "With --slurm: do not wait. The same command collects the results later",
    };

    private readonly Option<string>[] _requests =
    [
        new("--partition") { HelpName = "NAME", Description = "With --slurm: the partition" },
        new("--account") { HelpName = "NAME", Description = "With --slurm: the account to charge" },
        new("--time") { HelpName = "TIME", Description = "With --slurm: the limit for each run, such as 2h or 1:30:00" },
        new("--memory", "--mem") { HelpName = "SIZE", Description = "With --slurm: the memory for each run, such as 4GB" },
    ];

    public SlurmOptions(Command command)
    {
        foreach (Option option in (Option[])[_slurm, _detach, .. _requests]) command.Options.Add(option);
    }

    public bool Detaches(ParseResult arguments) => arguments.GetValue(_detach);

    /// <param name="arguments">The command line.</param>
    /// <param name="otherwise">Finds a value, such as that of <c>time</c>, that the command line does not give.</param>
    /// <returns>The options for <c>sbatch</c>; null if the runs are to be local.</returns>
    public List<string>? Read(ParseResult arguments, Func<string, Assignment?> otherwise)
    {
        List<string> options = SlurmRequest.Options(key =>
            arguments.GetValue<string>("--" + key) is { } value ? new(key, value, "--" + key) : otherwise(key));
        if (arguments.GetValue(_slurm)) return options;
        Option? idle = Detaches(arguments) ? _detach : Array.Find(_requests, option => arguments.GetValue(option) is not null);
        return idle is null ? null : throw new InputException($"{idle.Name} is for runs on a cluster; add --slurm");
    }
}
