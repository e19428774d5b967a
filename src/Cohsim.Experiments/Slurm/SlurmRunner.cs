using Cohsim.Engine;
using Cohsim.Experiments.Runs;

namespace Cohsim.Experiments.Slurm;

/// <summary>Where a job stands in an array.</summary>
internal sealed record SlurmTask(KeyedJob Job, Submission Submission, int Index);

/// <summary>Has a cluster run a batch's missing jobs, one in each element of a job array.</summary>
/// <param name="Cluster">Slurm's commands.</param>
/// <param name="WorkerCommand">Starts a <see cref="Worker"/> on a node, given a file of orders and a line.</param>
/// <param name="Notice">Hears what is submitted or rejoined.</param>
internal sealed record SlurmRunner(Cluster Cluster, IReadOnlyList<string> WorkerCommand, Action<string> Notice)
{
    /// <summary>From <see cref="SlurmRequest"/>.</summary>
    public IReadOnlyList<string> Options { get; init; } = [];

    /// <summary>How many elements of each array may run at once; null for no limit.</summary>
    public int? Jobs { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Submits those missing jobs that are not in the queue already.</summary>
    /// <returns>What there is to wait for.</returns>
    /// <exception cref="InputException">Slurm is missing, or refuses the first array.</exception>
    /// <exception cref="SimulationException">Slurm cannot be asked, refuses a later array, or the folder is full.</exception>
    public List<SlurmTask> Submit(Batch batch)
    {
        if (batch.Missing.Count > 0) Cluster.Require();
        batch.Open();
        return batch.Missing.Count == 0 ? [] : batch.Store.Writing(() =>
        {
            string folder = Directory.CreateDirectory(Path.Join(batch.Store.Folder, "slurm")).FullName;
            using IDisposable? held = FileLock.Take(Path.Join(folder, ".lock"), Cancellation);
            if (held is null) return [];
            List<SlurmTask> tasks = Rejoin(batch, folder);
            HashSet<KeyedJob> queued = new(tasks.Select(task => task.Job), ReferenceEqualityComparer.Instance);
            if (batch.Missing.Where(job => !queued.Contains(job)).ToArray() is not { Length: > 0 } fresh) return tasks;
            foreach (KeyedJob[] array in fresh.Chunk(ArrayLimit()).TakeWhile(_ => !Cancellation.IsCancellationRequested))
                tasks.AddRange(SubmitArray(batch.Store, folder, array, tasks.Count));
            return tasks;
        });
    }

    private static string Runs(int count) => count == 1 ? "1 run" : $"{count} runs";

    private List<SlurmTask> Rejoin(Batch batch, string folder)
    {
        var wanted = batch.Missing.ToDictionary(job => Worker.Order(batch.Store, job));
        List<SlurmTask> earlier = [.. Submission.AllIn(folder).SelectMany(submission => submission.Orders
            .Select((order, index) => wanted.TryGetValue(order, out KeyedJob? job) ? new SlurmTask(job, submission, index) : null)
            .OfType<SlurmTask>())];
        Dictionary<(string, int), QueuedTask> queue;
        try
        {
            queue = Cluster.Queue(earlier.Select(task => task.Submission.Name).Distinct());
        }
        catch (SlurmException problem)
        {
            throw new SimulationException($"nothing was submitted, as the queue cannot be read: {problem.Message}", problem);
        }

        // After the queue, or a job that ended between the two looks would be in neither.
        batch.Refresh();
        HashSet<KeyedJob> unclaimed = new(batch.Missing, ReferenceEqualityComparer.Instance);
        List<SlurmTask> live = earlier.FindAll(task =>
            queue.GetValueOrDefault((task.Submission.Name, task.Index)) is { HasEnded: false } && unclaimed.Remove(task.Job));
        int lost = earlier.Count(task => task.Submission.WasAccepted && unclaimed.Remove(task.Job));
        if (live.Count > 0) Notice($"rejoined {Runs(live.Count)} in Slurm's queue");
        if (lost > 0) Notice($"{Runs(lost)} left Slurm's queue, cancelled, lost or failed, and will be submitted again");
        return live;
    }

    private int ArrayLimit()
    {
        try
        {
            return Cluster.ArrayLimit() is > 0 and var limit
                ? limit
                : throw new InputException("this cluster allows no job arrays; run the sweep inside one job, without --slurm");
        }
        catch (SlurmException problem)
        {
            Notice($"taking the limit of an array to be {Cluster.UsualArrayLimit}, as {problem.Message.Split('\n')[0]}");
            return Cluster.UsualArrayLimit;
        }
    }

    private IEnumerable<SlurmTask> SubmitArray(ResultStore store, string folder, KeyedJob[] jobs, int queued)
    {
        var submission = Submission.Create(folder, jobs.Select(job => Worker.Order(store, job)), WorkerCommand);
        try
        {
            string id = Cluster.Submit(
            [
                $"--job-name={submission.Name}", $"--array=0-{jobs.Length - 1}{(Jobs is null ? "" : $"%{Jobs}")}", "--ntasks=1",
                "--chdir=/", "--output=/dev/null", "--error=/dev/null", .. Options, submission.Script,
            ]);
            submission.Accepted(id);
            Notice($"submitted {Runs(jobs.Length)} as Slurm job {id}");
        }
        catch (SlurmException problem)
        {
            throw queued == 0
                ? new InputException($"sbatch refused the jobs: {problem.Message}", problem)
                : new SimulationException(
                    $"sbatch refused more jobs: {problem.Message}\n"
                    + $"The queue keeps {Runs(queued)}; the same command submits the rest later.",
                    problem);
        }

        return jobs.Select((job, index) => new SlurmTask(job, submission, index));
    }
}
