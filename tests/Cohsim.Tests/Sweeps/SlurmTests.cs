using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Experiments.Slurm;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Sweeps;

/// <summary>Against scripts that stand in for Slurm's commands. <c>.ci/slurm</c> uses a real cluster.</summary>
public sealed class SlurmTests : IDisposable
{
    private const string FiveRuns = "programs = ['./copy in made']\nseeds = 5\nset.cores = 1";

    private readonly SweepFolder _folder = new();
    private readonly Cluster _cluster;
    private readonly StoppedTime _time = new();

    public SlurmTests()
    {
        _cluster = new Cluster(_folder[""]);
        Mock("sbatch", "echo \"$*\" >>submitted; echo '77;cluster'");
        Mock("squeue", "cat queue");
        Mock("scontrol", "echo 'MaxArraySize            = 1001'");
        _folder.Write("queue", "");
    }

    private string[] Submitted => File.ReadAllLines(_folder["submitted"]);

    public void Dispose() => _folder.Dispose();

    [LinuxFact]
    public void Arrays_are_split_at_the_lower_of_the_clusters_two_limits()
    {
        Mock("scontrol", "echo 'MaxArraySize = 3'; echo 'SchedulerParameters = bf_continue,max_array_tasks=2'");
        Batch batch = _folder.Load(FiveRuns).Batch;
        List<SlurmTask> tasks = (Runner() with { Jobs = 4, Options = ["--partition=a b"] }).Submit(batch);

        Assert.Equal(["--array=0-1%4", "--array=0-1%4", "--array=0-0%4"], Submitted.Select(line => line.Split(' ')[2]));
        Assert.All(Submitted, line => Assert.Contains("--partition=a b", line));
        Assert.Equal(
            batch.Missing.Select(job => Worker.Order(batch.Store, job)),
            tasks.Select(task => task.Submission.Orders.ElementAt(task.Index)));
    }

    [LinuxFact]
    public void Rejoining_submits_only_what_has_left_the_queue_without_a_result()
    {
        List<SlurmTask> first = Runner().Submit(_folder.Load(FiveRuns).Batch);
        Batch again = _folder.Load(FiveRuns).Batch;
        Finish(first[0]);
        SetQueue(first, "COMPLETED", "RUNNING", "PENDING", "CANCELLED");
        List<SlurmTask> second = Runner().Submit(again);

        Assert.Equal(first[1..].Select(task => task.Job.Key), second.Select(task => task.Job.Key));
        Assert.Equal(["--array=0-4", "--array=0-1"], Submitted.Select(line => line.Split(' ')[2]));
    }

    [LinuxFact]
    public void Jobs_that_end_without_a_result_become_rows_with_reasons()
    {
        Batch batch = _folder.Load(FiveRuns).Batch;
        List<SlurmTask> tasks = Runner().Submit(batch);
        var watch = new SlurmWatch(_cluster, batch, [.. tasks], _folder.Notices.Add, _time);
        SetQueue(tasks, "COMPLETED", "CANCELLED", "TIMEOUT", "RUNNING");
        watch.Poll();

        // The first result is slow to cross the network, and the controller has forgotten the last job.
        Assert.Equal(2, batch.Progress.Done);
        Finish(tasks[0]);
        _time.Seconds = 11;
        watch.Poll();
        Assert.Equal(
            [
                "ok ", "lost Slurm job 77_1 was cancelled", "lost Slurm job 77_2 reached its time limit; raise --time",
                "pending ", "lost its Slurm job was cancelled or lost, and left no result",
            ],
            batch.Results.Select(result => $"{result.StatusName} {result.Reason}"));
    }

    [LinuxFact]
    public void A_silent_controller_neither_loses_jobs_nor_gets_them_twice()
    {
        Batch batch = _folder.Load(FiveRuns).Batch;
        var watch = new SlurmWatch(_cluster, batch, Runner().Submit(batch), _folder.Notices.Add, _time);
        Mock("squeue", "echo 'Unable to contact slurm controller' >&2; exit 1");
        watch.Poll();
        _time.Seconds = 100;
        watch.Poll();

        Assert.Equal(0, batch.Progress.Done);
        Assert.Contains("Unable to contact", Assert.Throws<SimulationException>(() => Runner().Submit(batch)).Message);
        Assert.Single(Submitted);
        _time.Seconds = 601;
        Assert.Throws<SimulationException>(watch.Poll);
    }

    [LinuxFact]
    public void A_missing_or_refusing_sbatch_is_named()
    {
        Batch batch = _folder.Load(FiveRuns).Batch;
        Mock("sbatch", "echo 'sbatch: error: invalid partition specified: x' >&2; exit 1");
        Assert.Contains("invalid partition specified", Assert.Throws<InputException>(() => Runner().Submit(batch)).Message);

        File.Delete(_folder["sbatch"]);
        Assert.Contains("sbatch, which is not on the PATH", Assert.Throws<InputException>(() => Runner().Submit(batch)).Message);
    }

    [LinuxFact]
    public void Paths_stay_text_in_the_batch_script()
    {
        const string Odd = "a b'c\"d %j $HOME `e` $(f) \\\n#SBATCH g";
        var submission = Submission.Create(_folder[Odd], ["order"], ["printf", "<%s>", Odd]);
        Tool.Output("env", "SLURM_ARRAY_TASK_ID=3", "sh", submission.Script);

        Assert.Equal($"<{Odd}><{submission.Folder}/orders><3>", File.ReadAllText(Path.Join(submission.Folder, "3.log")));
    }

    [Theory]
    [InlineData("time", "1-12:00:00", "--time=1-12:00:00")]
    [InlineData("time", "1.5 h", "--time=90")]
    [InlineData("time", "61s", "--time=2")]
    [InlineData("time", "soon", null)]
    [InlineData("memory", "1.5GB", "--mem=1536M")]
    [InlineData("memory", "4G", "--mem=4096M")]
    [InlineData("memory", "500", "--mem=500M")]
    [InlineData("memory", "4KB", null)]
    [InlineData("account", "a\nb", null)]
    public void Requests_are_put_in_slurms_units(string key, string value, string? option)
    {
        List<string> Options() => SlurmRequest.Options(asked => asked == key ? new Assignment(key, value, "s.toml:2") : null);

        if (option is not null) Assert.Equal([option], Options());
        else Assert.StartsWith($"s.toml:2: {key} cannot be", Assert.Throws<InputException>(Options).Message);
    }

    private static void Finish(SlurmTask task) => Assert.Equal(
        JobStatus.Ok, new Worker().ObeyLine(Path.Join(task.Submission.Folder, "orders"), task.Index, default).Status);

    private SlurmRunner Runner() => new(_cluster, ["cohsim", "worker"], _folder.Notices.Add);

    private void SetQueue(List<SlurmTask> tasks, params string[] states) => _folder.Write(
        "queue", string.Concat(tasks.Zip(states, (task, state) => $"{task.Submission.Name}|{task.Index}|77|{state}\n")));

    /// <summary>A shell writes the executable, or a child that another test forks could hold it open and busy.</summary>
    private void Mock(string tool, string script)
    {
        _folder.Write(tool + ".sh", script);
        if (!OperatingSystem.IsLinux() || File.Exists(_folder[tool])) return;
        const string Launcher = "#!/bin/sh\ncd \"${0%/*}\"; . \"$0.sh\"";
        Tool.Output("sh", "-c", "echo \"$2\" >\"$1\"; chmod +x \"$1\"", "sh", _folder[tool], Launcher);
    }
}
