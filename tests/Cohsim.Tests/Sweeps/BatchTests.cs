using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Sweeps;

public sealed class BatchTests : IDisposable
{
    private readonly string _folder = HostPath.Resolve(Directory.CreateTempSubdirectory("cohsim-").FullName);

    public BatchTests()
    {
        File.WriteAllBytes(At("copy"), TinyPrograms.CopyByte);
        File.WriteAllBytes(At("count"), TinyPrograms.CountArguments);
        File.WriteAllBytes(At("fault"), TinyPrograms.Fault);
        File.WriteAllBytes(At("endless"), TinyPrograms.Endless);
        File.WriteAllText(At("in"), "a");
    }

    private string Out => At("out");

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void A_job_gives_the_statistics_of_a_plain_run_and_equal_jobs_run_once()
    {
        Job[] jobs = [JobOf("./copy in made"), JobOf("./copy in made", "line=32"), JobOf("./copy in made", "line=64")];
        BatchProgress last = default;
        IReadOnlyList<JobResult> results = new LocalRunner { Progress = progress => last = progress }.Run(jobs, Out);

        Assert.Equal(new BatchProgress(Done: 2, Total: 2, Failed: 0, Reused: 0), last);
        Assert.Same(results[0], results[2]);
        GuestRun plain = Guests.Run(
            new("copy", TinyPrograms.CopyByte) { Arguments = ["in", "made"], WorkingDirectory = _folder }, "cores=2");
        ResultDocument json = results[0].Read()!;
        Assert.Equal(plain.Result.TotalCycles, json.Statistic("cycles"));
        Assert.Equal(plain.Result.TotalInstructions, json.Statistic("cores[0].instructions"));
        Assert.Equal(32 << 10, json.Find("settings.l1d.size")?.GetInt32());
        Assert.Null(json.Statistic("cores[2].instructions"));
    }

    [Fact]
    public void What_a_program_writes_goes_beside_its_result_and_its_inputs_stay_as_they_were()
    {
        IReadOnlyList<JobResult> results = Run(JobOf("./copy in in"), JobOf("./copy in made"));

        Assert.Equal("aa", Beside(results[0], "files/in"));
        Assert.Equal("a", Beside(results[1], "files/made"));
        Assert.Equal("a", Beside(results[1], "stdout"));
        Assert.Equal("a", File.ReadAllText(At("in")));
        Assert.False(File.Exists(At("made")));
    }

    [Fact]
    public void A_result_holds_only_while_the_files_that_were_opened_or_missed_are_the_same()
    {
        JobResult first = Run(JobOf("./copy in made"))[0];
        File.WriteAllText(At("unrelated"), "x");
        Assert.True(IsStored(JobOf("./copy in made")));

        File.WriteAllText(At("in"), "b");
        Assert.Equal("b", Beside(Run(JobOf("./copy in made"))[0], "stdout"));
        File.WriteAllText(At("in"), "a");
        Assert.Equal(first, Batch.Prepare([JobOf("./copy in made")], Out, 1).Results[0]);

        Run(JobOf("./copy later made"));
        Assert.True(IsStored(JobOf("./copy later made")));
        File.WriteAllText(At("later"), "c");
        Assert.False(IsStored(JobOf("./copy later made")));
    }

    [Fact]
    public void Everything_that_decides_a_result_is_in_its_key()
    {
        ProgramJob job = JobOf("./count");
        string[] KeysOf(params Job[] jobs) => [.. jobs.Select(one => KeyedJob.Of(one).Key)];
        Job[] withFiles = [job with { Inputs = ["in"] }, job with { StandardInput = "in" }];
        string[] keys = KeysOf(
        [
            job, JobOf("./count a b"), job with { Arguments = ["a b"] }, JobOf("./count", "seed=2"),
            job with { Environment = ["A=1"] }, job with { Sysroot = "." }, job with { Directories = [".."] }, .. withFiles,
        ]);
        File.WriteAllText(At("in"), "b");
        File.WriteAllBytes(At("count"), TinyPrograms.Fault);

        Assert.Distinct([.. keys, .. KeysOf([JobOf("./count"), .. withFiles])]);
        Assert.Equal(keys[0], KeyedJob.Of(job with { Label = "another", Folder = At("moved") }).Key);
    }

    [Fact]
    public void A_failure_has_its_reason_and_is_kept_unless_a_retry_is_asked_for()
    {
        Job[] jobs = [JobOf("./count"), JobOf("./fault"), JobOf("./endless", "run.max_cycles=5000")];
        IReadOnlyList<JobResult> results = Run(jobs);

        Assert.Equal([JobStatus.Exited, JobStatus.Faulted, JobStatus.Failed], results.Select(result => result.Status));
        Assert.Equal("the program exited with status 1", results[0].Reason);
        Assert.Contains("run.max_cycles", results[2].Reason);
        Assert.Equal(results, Batch.Prepare(jobs, Out, 1).Results);

        File.WriteAllText(Path.Join(Path.GetDirectoryName(results[0].JsonPath), "stdout"), "the first try");
        var retry = Batch.Prepare(jobs, Out, 1, retryFailed: true);
        new LocalRunner().Run(retry);
        Assert.Equal("", Beside(retry.Results[0], "stdout"));
    }

    [Fact]
    public void An_interrupted_run_is_not_stored()
    {
        using var stop = new CancellationTokenSource();
        var runner = new LocalRunner { Cancellation = stop.Token, Progress = _ => stop.Cancel() };

        Assert.Equal([JobResult.Pending], runner.Run([JobOf("./endless")], Out));
        Assert.Empty(Directory.GetDirectories(Path.Join(Out, "runs")).SelectMany(Directory.GetDirectories));
    }

    [Theory]
    [InlineData("result.json")]
    [InlineData("receipt")]
    public void A_cut_or_damaged_result_is_redone(string name)
    {
        Job job = JobOf("./copy in made");
        string path = Path.Join(Path.GetDirectoryName(Run(job)[0].JsonPath), name), whole = File.ReadAllText(path);
        foreach (string damaged in (string[])["", whole[..(whole.Length / 2)], whole.Replace('2', '3')])
        {
            File.WriteAllText(path, damaged);
            Assert.False(IsStored(job));
            Assert.Equal(2, Run(job)[0].Read()!.Find("settings.cores")?.GetInt32());
            Assert.True(IsStored(job));
        }
    }

    [Fact]
    public void One_bad_job_stops_the_batch_before_anything_is_written()
    {
        Job[] jobs = [JobOf("./count"), JobOf("./count", "line=48") with { Label = "second" }, JobOf("./in")];

        Assert.StartsWith("second: line = 48", Assert.Throws<InputException>(() => Run(jobs)).Message);
        Assert.Contains("ELF", Assert.Throws<InputException>(() => Run(jobs[2])).Message);
        Assert.False(Directory.Exists(Out));
    }

    [Fact]
    public void A_job_that_another_sweep_is_running_is_waited_for_and_taken_over_if_that_dies()
    {
        Job[] jobs = [JobOf("./count"), JobOf("./fault")];
        string home = Directory.CreateDirectory(Path.Join(Out, "runs", KeyedJob.Of(jobs[0]).Key)).FullName;
        using IDisposable other = FileLock.TryTake(Path.Join(home, ".lock"))!;
        List<int> done = [];
        new LocalRunner { Jobs = 1, Progress = Watch }.Run(jobs, Out);

        Assert.Equal([1, 2], done.Distinct().Where(count => count > 0));

        void Watch(BatchProgress progress)
        {
            done.Add(progress.Done);
            if (progress.Done == 1) other.Dispose();
        }
    }

    [Fact]
    public void A_folder_of_another_format_is_refused()
    {
        Directory.CreateDirectory(Out);
        File.WriteAllText(Path.Join(Out, "cohsim-format"), "cohsim results 2\n");

        Assert.Contains("it has format 2", Assert.Throws<InputException>(() => Run(JobOf("./count"))).Message);
    }

    [Fact]
    public void A_worker_runs_what_was_ordered_and_refuses_if_the_program_has_changed_since()
    {
        var job = KeyedJob.Of(JobOf("./copy in made", "l1d.size=8KB memory.latency=70ns") with { Environment = ["A=\"1\n"] });
        string order = Worker.Order(ResultStore.At(Out), job);

        Assert.Equal(new Worker().Obey(order, default), ResultStore.At(Out).Find(job));
        File.WriteAllBytes(At("copy"), TinyPrograms.Fault);
        Assert.Contains("changed after the sweep began", new Worker().Obey(order, default)!.Reason);
    }

    [LinuxFact]
    public void A_worker_that_dies_costs_one_job_which_is_not_stored()
    {
        var runner = new LocalRunner { WorkerCommand = ["/bin/sh", "-c", "read order; echo Stack overflow. >&2; kill -KILL $$"] };

        Assert.Equal(
            new JobResult(JobStatus.Crashed, "the worker was killed by signal 9: Stack overflow."),
            runner.Run([JobOf("./count")], Out)[0]);
        Assert.False(IsStored(JobOf("./count")));
    }

    private static string Beside(JobResult result, string name) =>
        File.ReadAllText(Path.Join(Path.GetDirectoryName(result.JsonPath), name));

    private string At(string name) => Path.Join(_folder, name);

    private ProgramJob JobOf(string command, string settings = "") =>
        new(Guests.SettingsOf("cores=2 " + settings), LoadedProgram.Load(command.Split(' ')[0], _folder), command.Split(' ')[1..])
        {
            Folder = _folder,
        };

    private IReadOnlyList<JobResult> Run(params Job[] jobs) => new LocalRunner().Run(jobs, Out);

    private bool IsStored(Job job) => Batch.Prepare([job], Out, 1).Missing.Count == 0;
}
