using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using Cohsim.Engine;

namespace Cohsim.Experiments.Runs;

/// <param name="Done">Distinct jobs that have ended, those found in the store included.</param>
/// <param name="Total">Distinct jobs.</param>
/// <param name="Failed">Those of the done that failed.</param>
/// <param name="Reused">Those of the done that were in the store at the start.</param>
internal readonly record struct BatchProgress(int Done, int Total, int Failed, int Reused);

/// <summary>Jobs that are known to be valid, and what has become of each. Equal jobs count once.</summary>
internal sealed class Batch
{
    private readonly Lock _gate = new();
    private readonly KeyedJob[] _asGiven;
    private readonly List<KeyedJob> _distinct;
    private readonly Dictionary<KeyedJob, JobResult> _results = new(ReferenceEqualityComparer.Instance);
    private readonly ConcurrentBag<KeyedJob> _retried = [];
    private int _failed, _reused;

    private Batch(ResultStore store, KeyedJob[] jobs)
    {
        Store = store;
        Dictionary<(string, string?), KeyedJob> first = [];
        _distinct = [.. jobs.Where(job => first.TryAdd((job.Key, job.Job.Folder), job))];
        _asGiven = [.. jobs.Select(job => first[(job.Key, job.Job.Folder)])];
    }

    public ResultStore Store { get; }

    /// <summary>What validation has to say about the jobs that are still to run, each thing once.</summary>
    public IReadOnlyList<string> Notices { get; private set; } = [];

    /// <summary>A result for each job, in the order given.</summary>
    public IReadOnlyList<JobResult> Results
    {
        get
        {
            lock (_gate) return [.. _asGiven.Select(job => _results.GetValueOrDefault(job, JobResult.Pending))];
        }
    }

    /// <summary>The distinct jobs that have not ended.</summary>
    public IReadOnlyList<KeyedJob> Missing
    {
        get
        {
            lock (_gate) return [.. _distinct.Where(job => !_results.ContainsKey(job))];
        }
    }

    public BatchProgress Progress
    {
        get
        {
            lock (_gate) return new(_results.Count, _distinct.Count, _failed, _reused);
        }
    }

    /// <summary>Finds which jobs have results, and validates the others. It writes nothing.</summary>
    /// <param name="jobs">In any order, with repeats or not.</param>
    /// <param name="folder">The store.</param>
    /// <param name="threads">How many jobs to look at at once.</param>
    /// <param name="retryFailed">Whether a stored failure counts as no result.</param>
    /// <exception cref="InputException">The folder is wrong, or a job is; the message is about the first such.</exception>
    public static Batch Prepare(IReadOnlyList<Job> jobs, string folder, int threads, bool retryFailed = false)
    {
        var batch = new Batch(ResultStore.At(folder), ForEach(jobs, threads, job => job, KeyedJob.Of));
        batch.Notices = [.. ForEach(batch._distinct, threads, job => job.Job, job =>
        {
            if (batch.Store.Find(job) is not { } stored) return job.Job.Validate();
            if (retryFailed && stored.IsFailure) batch._retried.Add(job);
            else batch.Record(job, stored);
            return [];
        }).SelectMany(notices => notices).Distinct()];
        batch._reused = batch._results.Count;
        return batch;
    }

    /// <summary>Makes the store ready for the missing jobs.</summary>
    public void Open()
    {
        Store.Create();
        foreach (KeyedJob job in _retried) Store.DiscardFailure(job);
    }

    /// <summary>Takes up the results that other processes have stored meanwhile.</summary>
    public void Refresh()
    {
        lock (_gate)
        {
            foreach (KeyedJob job in _distinct)
            {
                if (_results.GetValueOrDefault(job)?.JsonPath is null && Store.Find(job) is { } stored) _results[job] = stored;
            }

            _failed = _results.Values.Count(result => result.IsFailure);
        }
    }

    public void Record(KeyedJob job, JobResult result)
    {
        lock (_gate)
        {
            if (result.Status != JobStatus.Pending && _results.TryAdd(job, result) && result.IsFailure) _failed++;
        }
    }

    private static TResult[] ForEach<T, TResult>(IReadOnlyList<T> items, int threads, Func<T, Job> jobOf, Func<T, TResult> work)
    {
        var results = new TResult[items.Count];
        var problems = new Exception?[items.Count];
        ParallelLoopResult loop = Parallel.For(0, items.Count, new() { MaxDegreeOfParallelism = threads }, (i, state) =>
        {
            try
            {
                results[i] = work(items[i]);
            }
            catch (Exception problem)
            {
                problems[i] = problem is InputException && jobOf(items[i]).Label is { } label
                    ? new InputException($"{label}: {problem.Message}", problem)
                    : problem;
                state.Break();
            }
        });
        if (loop.LowestBreakIteration is { } first) ExceptionDispatchInfo.Throw(problems[first]!);
        return results;
    }
}
