using Cohsim.Experiments.Runs;
using Cohsim.Experiments.Slurm;

namespace Cohsim.Cli;

/// <summary>Runs a batch where the command line asks, and shows its progress.</summary>
/// <param name="Jobs">How many runs at once; null for as many as fit.</param>
/// <param name="Slurm">The options for <c>sbatch</c>; null if the runs are to be local.</param>
/// <param name="Detaches">Whether to leave the runs with the cluster.</param>
internal sealed record BatchRunner(int? Jobs, List<string>? Slurm, bool Detaches)
{
    /// <summary>How many threads this process may use to prepare the batch.</summary>
    public int Threads => Math.Min(Jobs ?? int.MaxValue, Environment.ProcessorCount);

    public void Run(Batch batch, StandardStreams streams, Interruption interruption, bool quiet)
    {
        var line = new BatchProgressLine(streams, TimeProvider.System);
        Action<BatchProgress>? progress = quiet ? null : line.Update;
        interruption.IsHeeded = true;
        try
        {
            if (Slurm is null) RunLocally(batch, progress, interruption.Token);
            else RunOnCluster(batch, Slurm, progress, Say, interruption.Token);
        }
        finally
        {
            line.Erase();
        }

        void Say(string notice)
        {
            line.Erase();
            streams.Say(notice);
        }
    }

    private void RunLocally(Batch batch, Action<BatchProgress>? progress, CancellationToken cancellation) => new LocalRunner
    {
        Jobs = Jobs ?? Environment.ProcessorCount,
        WorkerCommand = WorkerCommand.Line,
        Progress = progress,
        Cancellation = cancellation,
    }.Run(batch);

    private void RunOnCluster(
        Batch batch, List<string> options, Action<BatchProgress>? progress, Action<string> say, CancellationToken cancellation)
    {
        var cluster = new Cluster(Environment.GetEnvironmentVariable("PATH") ?? "");
        List<SlurmTask> tasks =
            new SlurmRunner(cluster, WorkerCommand.Line, say) { Options = options, Jobs = Jobs, Cancellation = cancellation }
                .Submit(batch);
        if (!Detaches) new SlurmWatch(cluster, batch, tasks, say, TimeProvider.System).Wait(progress, cancellation);
    }
}
