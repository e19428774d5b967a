using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Experiments.Slurm;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>The options that say where a command's runs are made: on this host, or on a cluster.</summary>
internal sealed class BatchOptions
{
    private readonly NumberOption _jobs = new("--jobs", Environment.ProcessorCount, 4096, "How many runs at once");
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

    public BatchOptions(Command command)
    {
        foreach (Option option in (Option[])[_jobs, _slurm, _detach, .. _requests]) command.Options.Add(option);
    }

    /// <param name="arguments">The command line.</param>
    /// <param name="otherwise">Finds a value, such as that of <c>time</c>, that the command line does not give.</param>
    public BatchRunner Read(ParseResult arguments, Func<string, Assignment?> otherwise)
    {
        int? jobs = arguments.GetValue(_jobs) is null ? null : (int)_jobs.Read(arguments);
        bool detaches = arguments.GetValue(_detach);
        List<string> options = SlurmRequest.Options(key =>
            arguments.GetValue<string>("--" + key) is { } value ? new(key, value, "--" + key) : otherwise(key));
        if (arguments.GetValue(_slurm)) return new(jobs, options, detaches);
        Option? idle = detaches ? _detach : Array.Find(_requests, option => arguments.GetValue(option) is not null);
        return idle is null
            ? new(jobs, Slurm: null, Detaches: false)
            : throw new InputException($"{idle.Name} is for runs on a cluster; add --slurm");
    }
}
