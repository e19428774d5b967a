using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Cohsim.Experiments.Runs;

/// <summary>Runs jobs on this host's cores.</summary>
internal sealed record LocalRunner
{
    private const int StackBytes = 8 << 20;
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    /// <summary>How many run at once.</summary>
    public int Jobs { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// The command that starts a <see cref="Worker"/>, so that a crash costs one job. If null, jobs run in this process.
    /// </summary>
    public IReadOnlyList<string>? WorkerCommand { get; init; }

    /// <summary>Called on the calling thread, several times a second and at the end.</summary>
    public Action<BatchProgress>? Progress { get; init; }

    /// <summary>Stops the jobs that run. They and those not started stay <see cref="JobStatus.Pending"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Validates all jobs, then runs each distinct one that the folder has no result for.</summary>
    /// <returns>A result for each job, in the order given.</returns>
    /// <exception cref="Engine.InputException">A job or the folder is wrong; nothing has run.</exception>
    /// <exception cref="Engine.SimulationException">The folder cannot be written.</exception>
    public IReadOnlyList<JobResult> Run(IReadOnlyList<Job> jobs, string folder)
    {
        var batch = Batch.Prepare(jobs, folder, Jobs);
        Run(batch);
        return batch.Results;
    }

    /// <exception cref="Engine.SimulationException">The folder cannot be written.</exception>
    public void Run(Batch batch)
    {
        batch.Open();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        ConcurrentQueue<KeyedJob> queue = new(batch.Missing);
        Exception? failure = null;
        List<Thread> threads = [.. Enumerable.Range(0, Math.Min(Jobs, queue.Count)).Select(_ => new Thread(Guarded, StackBytes))];
        threads.ForEach(thread => thread.Start());
        foreach (Thread thread in threads)
        {
            while (!thread.Join(Tick)) Progress?.Invoke(batch.Progress);
        }

        Progress?.Invoke(batch.Progress);
        if (failure is not null) ExceptionDispatchInfo.Throw(failure);

        void Guarded()
        {
            try
            {
                Work(batch, queue, stop.Token);
            }
            catch (Exception problem)
            {
                Interlocked.CompareExchange(ref failure, problem, null);
                stop.Cancel();
            }
        }
    }

    private void Work(Batch batch, ConcurrentQueue<KeyedJob> queue, CancellationToken stop)
    {
        using WorkerProcess? worker = WorkerCommand is null ? null : new WorkerProcess(WorkerCommand);
        for (int busy = 0; !stop.IsCancellationRequested && queue.TryDequeue(out KeyedJob? job);)
        {
            if ((worker is null ? batch.Store.Run(job, stop) : worker.Run(batch.Store, job, stop)) is { } result)
            {
                batch.Record(job, result);
                busy = 0;
                continue;
            }

            // Another sweep is running it. It is asked for again last, in case that sweep dies.
            queue.Enqueue(job);
            if (++busy >= queue.Count) stop.WaitHandle.WaitOne(Tick);
        }
    }
}
