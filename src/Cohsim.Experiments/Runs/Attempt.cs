using System.Runtime.ExceptionServices;
using System.Text;
using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Guest.Linux.Files;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;

namespace Cohsim.Experiments.Runs;

/// <summary>One try at a job, in a directory of its own that becomes the stored result. Its maker holds the job's lock.</summary>
internal sealed class Attempt : IDisposable
{
    private const string PartialPrefix = ".partial-";
    private const int SeenDigits = 16;

    private readonly KeyedJob _job;
    private readonly string _home, _partial;
    private readonly Dictionary<(string, HostAspect), Observation> _seen = [];
    private readonly KeptStream _output, _error;

    public Attempt(KeyedJob job, string home, CancellationToken cancellation)
    {
        (_job, _home, Cancellation) = (job, home, cancellation);
        foreach (string abandoned in Directory.GetDirectories(home).Where(IsPartial)) Remove(abandoned);
        _partial = Directory.CreateDirectory(Path.Join(home, PartialPrefix + Path.GetRandomFileName())).FullName;
        _output = new KeptStream(Path.Join(_partial, "stdout"));
        _error = new KeptStream(Path.Join(_partial, "stderr"));
        Overlay = new HostOverlay(Path.Join(_partial, "scratch"), See);
    }

    public CancellationToken Cancellation { get; }

    public Stream Output => _output;

    public Stream Error => _error;

    public HostOverlay Overlay { get; }

    public static bool IsPartial(string entry) => Path.GetFileName(entry).StartsWith(PartialPrefix, StringComparison.Ordinal);

    /// <exception cref="IOException">The result, or what the program wrote, cannot be kept.</exception>
    public JobResult Run()
    {
        var json = new MemoryStream();
        RunResult result;
        try
        {
            result = _job.Job.Run(this, json);
            if (result.Outcome == RunOutcome.Interrupted) return JobResult.Pending;
            if (KeyedJob.Of(_job.Job).Key != _job.Key) return new(JobStatus.Crashed, "an input changed during the sweep");
        }
        catch (InputException problem)
        {
            // Such as a bad line deep in a trace.
            return new(JobStatus.Failed, _job.Job.WithShortPaths(problem.Message));
        }
        catch (Exception problem)
        {
            return new(JobStatus.Crashed, Explain(problem));
        }

        // A program that met a full disk may have exited in any way, and would not do so again.
        if ((_output.Failure ?? _error.Failure ?? Overlay.Failure) is { } failure) ExceptionDispatchInfo.Throw(failure);
        (JobStatus status, string? reason) = result switch
        {
            { Outcome: RunOutcome.Exited, ExitStatus: 0 } => (JobStatus.Ok, null),
            { Outcome: RunOutcome.Exited } => (JobStatus.Exited, $"the program exited with status {result.ExitStatus}"),
            { Outcome: RunOutcome.Faulted } => (JobStatus.Faulted, result.Problem),
            _ => (JobStatus.Failed, result.Problem),
        };
        return new(status, reason, Store(status, reason, json.GetBuffer().AsSpan(0, (int)json.Length)));
    }

    public void Dispose()
    {
        CloseFiles();
        Remove(_partial);
    }

    private static string Explain(Exception problem) => problem switch
    {
        SimulationException => problem.Message,
        OutOfMemoryException => "the host is out of memory; run fewer jobs at once, or lower run.max_memory",
        _ => Blame.Trace(problem) ?? $"internal error: {problem.GetBaseException().Message}",
    };

    private static void Remove(string directory)
    {
        try
        {
            Directory.Delete(directory, recursive: true);
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            // It is gone already, or the next attempt will remove it.
        }
    }

    private void CloseFiles()
    {
        _output.Dispose();
        _error.Dispose();
        Overlay.Dispose();
    }

    private void See(string path, HostAspect aspect)
    {
        if (!_seen.ContainsKey((path, aspect))) _seen[(path, aspect)] = Observation.Make(_job.Job, path, aspect);
    }

    /// <returns>The path of the result's JSON.</returns>
    private string Store(JobStatus status, string? reason, ReadOnlySpan<byte> json)
    {
        CloseFiles();
        Overlay.Export(granted => _job.Job.Portable(granted) is var path && Path.IsPathRooted(path)
            ? Path.Join(_partial, "dirs", path.Replace(":", ""))
            : Path.Join(_partial, "files", path));

        Observation[] seen = [.. _seen.Values.OrderBy(one => one.Path, StringComparer.Ordinal).ThenBy(one => one.Aspect)];
        var receipt = new Receipt(status, reason, JsonNode.Parse(_job.Description)!, seen, Fingerprint.Of(json));
        ResultStore.WriteDurably(Path.Join(_partial, ResultStore.ResultName), json);
        ResultStore.WriteDurably(Path.Join(_partial, ResultStore.ReceiptName), Encoding.UTF8.GetBytes(receipt.ToText()));

        string name = Fingerprint.Of(string.Concat(seen.Select(one => $"{one.Path}\0{one.Aspect}\0{one.Found}\0")));
        string entry = Path.Join(_home, name[..SeenDigits]);

        // Where the file system has no locks, another process may have stored the same result meanwhile.
        if (ResultStore.ReadWhole(entry) is null)
        {
            Remove(entry);
            Directory.Move(_partial, entry);
        }

        return Path.Join(entry, ResultStore.ResultName);
    }

    /// <summary>A new file that remembers a failed write, since the program may not.</summary>
    private sealed class KeptStream(string path) : FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, 0)
    {
        public Exception? Failure { get; private set; }

        // In a derived class, the overload for spans comes here too.
        public override void Write(byte[] buffer, int offset, int count)
        {
            try
            {
                base.Write(buffer, offset, count);
            }
            catch (Exception problem) when (HostPath.IsFailure(problem))
            {
                Failure ??= problem;
                throw;
            }
        }
    }
}
