using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Cohsim.Engine;

namespace Cohsim.Experiments.Slurm;

/// <summary>A command of Slurm's has failed; the message is its own.</summary>
internal sealed class SlurmException(string message) : Exception(message);

/// <summary>One element of a job array, as <c>squeue</c> lists it.</summary>
internal sealed record QueuedTask(string JobId, string State)
{
    private static readonly string[] FinalStates =
        ["BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"];

    public bool HasEnded => FinalStates.Contains(State);
}

/// <summary>Slurm's commands.</summary>
/// <param name="searchPath">The directories in which to find them, as in <c>PATH</c>.</param>
internal sealed partial class Cluster(string searchPath)
{
    /// <summary>The default of <c>MaxArraySize</c> in slurm.conf(5).</summary>
    public const int UsualArrayLimit = 1001;

    [GeneratedRegex(@"(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)([0-9]{1,9})", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex ArrayLimits { get; }

    /// <exception cref="InputException">Slurm is not installed here.</exception>
    public void Require()
    {
        foreach (string tool in (string[])["sbatch", "squeue"])
        {
            if (Find(tool) is null)
                throw new InputException($"--slurm needs {tool}, which is not on the PATH; use a login node, or run locally");
        }
    }

    /// <summary>The most elements that one array may have.</summary>
    public int ArrayLimit() => ArrayLimits.Matches(Run("scontrol", ["show", "config"])) is { Count: > 0 } limits
        ? limits.Min(limit => int.Parse(limit.Groups[1].Value))
        : throw new SlurmException("scontrol does not show MaxArraySize");

    /// <returns>The array's job id.</returns>
    public string Submit(IEnumerable<string> arguments) =>
        Run("sbatch", ["--parsable", .. arguments]).Trim().Split('\n')[^1].Split(';')[0];

    /// <summary>All that the controller still knows of the arrays with these names, by name and index.</summary>
    public Dictionary<(string Name, int Index), QueuedTask> Queue(IEnumerable<string> names)
    {
        Dictionary<(string, int), QueuedTask> tasks = [];
        if (string.Join(',', names) is not { Length: > 0 } list) return tasks;
        string[] options = ["--noheader", "--all", "--array", "--states=all", $"--name={list}", "--format=%j|%K|%F|%T"];
        foreach (string line in Run("squeue", options).Split('\n'))
        {
            if (line.Trim().Split('|') is [var name, var element, var job, var state] && int.TryParse(element, out int index))
                tasks[(name, index)] = new($"{job}_{index}", state);
        }

        return tasks;
    }

    private string? Find(string tool) =>
        searchPath.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Select(folder => Path.GetFullPath(Path.Join(folder, tool))).FirstOrDefault(File.Exists);

    private string Run(string tool, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(Find(tool) ?? throw new SlurmException($"{tool} is not on the PATH"), arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A user's defaults must neither hide our jobs from squeue nor make sbatch wait for them.
        foreach (string variable in start.Environment.Keys.ToArray())
        {
            if (variable == "SBATCH_WAIT" || variable.StartsWith("SQUEUE_", StringComparison.Ordinal))
                start.Environment.Remove(variable);
        }

        try
        {
            using Process process = Process.Start(start)!;
            process.StandardInput.Close();
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0 ? output : throw new SlurmException(
                errors.Result.Trim() is { Length: > 0 } said ? said : $"{tool} ended with status {process.ExitCode}");
        }
        catch (Win32Exception problem)
        {
            throw new SlurmException($"cannot start {tool}: {problem.Message}");
        }
    }
}
