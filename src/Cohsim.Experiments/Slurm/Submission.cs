using System.Security.Cryptography;
using Cohsim.Experiments.Runs;

namespace Cohsim.Experiments.Slurm;

/// <summary>
/// One job array's directory: its script, an order for each element, and their logs. It is named as the array is, and made
/// before <c>sbatch</c> is called, so the array can be found again whenever its sweep was killed.
/// </summary>
internal sealed record Submission(string Folder)
{
    private const string Prefix = "cohsim-";

    public string Name => Path.GetFileName(Folder);

    public string Script => Path.Join(Folder, "job.sh");

    public IEnumerable<string> Orders => File.Exists(OrdersPath) ? File.ReadLines(OrdersPath) : [];

    /// <summary>Whether <c>sbatch</c> is known to have taken it.</summary>
    public bool WasAccepted => File.Exists(IdPath);

    private string OrdersPath => Path.Join(Folder, "orders");

    private string IdPath => Path.Join(Folder, "id");

    public static IEnumerable<Submission> AllIn(string folder) =>
        Directory.GetDirectories(folder, Prefix + "*").Select(path => new Submission(path));

    public static Submission Create(string folder, IEnumerable<string> orders, IEnumerable<string> workerCommand)
    {
        var made = new Submission(Path.Join(folder, Prefix + RandomNumberGenerator.GetHexString(12, lowercase: true)));
        Directory.CreateDirectory(made.Folder);

        // The script opens its own log, as sbatch would take a '%' or a backslash in the path for a pattern.
        const string Index = "\"$SLURM_ARRAY_TASK_ID\"";
        List<string> script = ["#!/bin/sh", $"exec >{Quote(made.Folder)}/{Index}.log 2>&1"];
        if (Environment.GetEnvironmentVariable("DOTNET_ROOT") is { } runtime) script.Add($"export DOTNET_ROOT={Quote(runtime)}");
        script.Add($"exec {string.Join(' ', workerCommand.Append(made.OrdersPath).Select(Quote))} {Index}\n");
        ResultStore.Replace(made.Script, string.Join('\n', script));
        ResultStore.Replace(made.OrdersPath, string.Concat(orders.Select(order => order + "\n")));
        return made;
    }

    public void Accepted(string jobId) => ResultStore.Replace(IdPath, jobId + "\n");

    /// <summary>The first thing that an element printed: empty if nothing, and null if it never began.</summary>
    public string? Complaint(int index) => Path.Join(Folder, $"{index}.log") is var log && File.Exists(log)
        ? File.ReadLines(log).FirstOrDefault(line => !string.IsNullOrWhiteSpace(line)) ?? ""
        : null;

    /// <summary>Within single quotes nothing but the quote itself means anything to the shell.</summary>
    private static string Quote(string word) => $"'{word.Replace("'", "'\\''")}'";
}
