using Cohsim.Engine;
using Cohsim.Experiments.Runs;

namespace Cohsim.Experiments.Slurm;

/// <summary>Follows submitted jobs until each has a result, or has left the queue without one.</summary>
internal sealed class SlurmWatch(Cluster cluster, Batch batch, List<SlurmTask> tasks, Action<string> notice, TimeProvider time)
{
    private const double LeastPause = 1, MostPause = 30, MostOutage = 600;

    /// <summary>How long a shared file system may take to show a result whose job has completed, or is forgotten.</summary>
    private const double DelayIfCompleted = 60, DelayIfForgotten = 10;

    private readonly long _start = time.GetTimestamp();
    private readonly Dictionary<(string, int), double> _endedAt = [];
    private double? _silentSince;

    private double Seconds => time.GetElapsedTime(_start).TotalSeconds;

    /// <summary>Asks less often as time goes by, to spare the controller. Cancelling leaves the jobs to run.</summary>
    /// <exception cref="SimulationException">The controller has not answered for a long time.</exception>
    public void Wait(Action<BatchProgress>? progress, CancellationToken cancellation)
    {
        for (double due = 0; tasks.Count > 0 && !cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(LeastPause));)
        {
            if (Seconds >= due)
            {
                Poll();
                due = Seconds + Math.Min(Seconds / 20, MostPause);
            }

            progress?.Invoke(batch.Progress);
        }
    }

    public void Poll()
    {
        Dictionary<(string, int), QueuedTask>? queue = Ask();
        tasks.RemoveAll(task =>
        {
            QueuedTask? queued = queue?.GetValueOrDefault((task.Submission.Name, task.Index));
            if (queued?.State == "PENDING") return false;
            JobResult? result = batch.Store.Find(task.Job)
                ?? (queue is null || queued is { HasEnded: false } ? null : WithoutResult(task, queued));
            if (result is not null) batch.Record(task.Job, result);
            return result is not null;
        });
        if (tasks.Count > 0 && Seconds - _silentSince > MostOutage)
            throw new SimulationException("Slurm has not answered for ten minutes; the same command rejoins the jobs");
    }

    private Dictionary<(string, int), QueuedTask>? Ask()
    {
        try
        {
            Dictionary<(string, int), QueuedTask> queue = cluster.Queue(tasks.Select(task => task.Submission.Name).Distinct());
            _silentSince = null;
            return queue;
        }
        catch (SlurmException problem)
        {
            if (_silentSince is null) notice($"still waiting, though Slurm does not answer: {problem.Message}");
            _silentSince ??= Seconds;
            return null;
        }
    }

    /// <returns>Null while the result may yet appear.</returns>
    private JobResult? WithoutResult(SlurmTask task, QueuedTask? queued)
    {
        var element = (task.Submission.Name, task.Index);
        _endedAt.TryAdd(element, Seconds);
        double delay = queued?.State switch { null => DelayIfForgotten, "COMPLETED" => DelayIfCompleted, _ => 0 };
        if (Seconds - _endedAt[element] < delay) return null;

        string? complaint = task.Submission.Complaint(task.Index);
        string said = string.IsNullOrEmpty(complaint) ? "" : $": {complaint}", job = $"Slurm job {queued?.JobId}";
        return queued?.State switch
        {
            null => new(JobStatus.Lost, $"its Slurm job was cancelled or lost, and left no result{said}"),
            "CANCELLED" => new(JobStatus.Lost, $"{job} was cancelled"),
            "TIMEOUT" => new(JobStatus.Lost, $"{job} reached its time limit; raise --time"),
            "OUT_OF_MEMORY" => new(JobStatus.Lost, $"{job} ran out of memory; raise --memory"),
            "FAILED" when complaint is null =>
                new(JobStatus.Lost, $"{job} failed before it began; the output folder must be shared with the nodes"),
            "FAILED" => new(JobStatus.Crashed, $"{job} failed{said}"),
            var state => new(JobStatus.Lost, $"{job} ended as {state}, with no result{said}"),
        };
    }
}
