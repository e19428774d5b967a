using System.IO.Compression;
using System.Text;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Probes;

public sealed class RecordTests : IDisposable
{
    private const string Header = "core,operation,address,size,pc,delay";

    private readonly Folder _folder = new();

    private static GuestProgram Fft => Guests.Workload("fft -n 256");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_trace_has_each_access_with_the_cycles_before_it()
    {
        // The code begins 8 bytes before the end of a line. Four instructions and a call write a byte from the stack.
        string[] lines = Record(new("prompt", TinyPrograms.Prompt), "cores=1").Text.Split('\n');
        Assert.Equal(Header, lines[0]);
        Assert.Matches("^0,i,0x[0-9a-f]*040,64,0x10078,0$", lines[1]);
        Assert.Matches("^0,i,0x[0-9a-f]*080,64,0x10080,2$", lines[2]);
        Assert.Matches("^0,r,0x[0-9a-f]+,1,0x0,3$", lines[3]);
    }

    [Theory]
    [InlineData("cores=3", "")]
    [InlineData("cores=3 consistency=release core.store_buffer=2 l1d.size=1KB", "")]
    [InlineData("cores=3 run.max_cycles=60000", "unmarked")]
    public void The_counts_are_the_runs_and_nothing_changes(string settings, string marks)
    {
        (RunResult result, string text) = Record(Fft, settings);
        Assert.Equal(marks == "", result.RegionOfInterest);
        SameStatistics.Assert(Guests.Run(Fft, settings).Result, result, "recorded");
        Assert.Equal(text, Record(Fft, $"{settings} run.lockstep=true").Text);

        string[][] rows = Rows(text);
        foreach ((int core, StatGroup stats) in result.Stats.Items("cores").Index())
        {
            long Count(string operations) => rows.Count(row => row[0] == $"{core}" && operations.Contains(row[1]));
            Assert.Equal(
                (stats.Count("l1d.reads"), stats.Count("l1d.writes"), stats.Count("l1i.reads")),
                (Count("r"), Count("wa"), Count("i")));
        }

        Assert.All(rows, row => Assert.InRange(long.Parse(row[5]), 0, result.Stats.Count("cycles")));
        Assert.Contains(rows, row => row[1] == "a");
    }

    [Theory]
    [InlineData("sc")]
    [InlineData("processor")]
    public void Delays_leave_out_the_time_of_accesses(string consistency)
    {
        // On one core, each instruction is a data record or a cycle of delay. What is left is the wait for the closing mark.
        (RunResult result, string text) = Record(Fft, $"cores=1 os.quantum=1 core.store_buffer=1 consistency={consistency}");
        long accounted = Rows(text).Sum(row => long.Parse(row[5]) + (row[1] != "i" && row[4] != "0x0" ? 1 : 0));
        Assert.InRange(result.Stats.Count("instructions") - accounted, 0, 32);
    }

    [Theory]
    [InlineData("cores=2")]
    [InlineData("run.max_cycles=150000")]
    public void A_file_a_pipe_and_gzip_hold_the_same(string setting)
    {
        // Much is recorded before the mark: the first run must take that back, and the second, cut off sooner, keep it.
        string[] run = ["run", "fft", "-q", "-s", "cores=2", "-s", setting, "--record"], points = ["--", "-n", "1024"];
        string printed = Invocation.Of([.. run, _folder["t.csv"], .. points]).Output, plain = File.ReadAllText(_folder["t.csv"]);
        Invocation.Of([.. run, _folder["t.csv.GZ"], .. points]);
        using StreamReader unpacked = new(new GZipStream(File.OpenRead(_folder["t.csv.GZ"]), CompressionMode.Decompress));

        Assert.True(plain.Length > 1 << 17);
        Assert.Equal(0, plain.LastIndexOf(Header, StringComparison.Ordinal));
        Assert.Equal(plain, unpacked.ReadToEnd());
        string piped = Invocation.Of([.. run, "-", .. points]).Output;
        Assert.Equal(plain, printed == "" ? piped : piped.Replace(printed, ""));
    }

    [Fact]
    public void Recording_allocates_nothing_for_an_access()
    {
        List<long> allocated = new(10_000);
        using var file = OutputFile.Prepare("--record", _folder["t.gz"], Stream.Null, Stream.Null, []);
        using TraceFile trace = new(file);
        Guests.Run(
            Guests.Workload("radix -n 6000 -p 1 --bits 4"), "cores=1 l1d.size=1KB",
            new() { Trace = trace, Progress = _ => allocated.Add(GC.GetAllocatedBytesForCurrentThread()) });
        Assert.True(allocated.Count > 10);
        Assert.Equal(allocated[allocated.Count / 2], allocated[allocated.Count * 8 / 10]);
    }

    [Fact]
    public void A_refused_run_leaves_files_alone()
    {
        string program = _folder.Write("a.out", "no ELF"), old = _folder.Write("t.csv", "old");
        Assert.Equal(64, Invocation.Of("run", program, "--record", old).Status);
        Assert.Contains("overwrite the program", Invocation.Of("run", program, "--record", program).Error);
        Assert.Contains("overwrite the result", Invocation.Of("run", "fft", "--record", old, "--json", old).Error);
        Assert.Contains("overwrite the trace", Invocation.Of("run", "fft", "--record", old, "--log", old).Error);
        Assert.Contains("only gzip", Invocation.Of("run", "fft", "--record", _folder["t.zst"]).Error);
        Assert.Equal(("no ELF", "old"), (File.ReadAllText(program), File.ReadAllText(old)));
        Assert.False(File.Exists(_folder["t.zst"]));
    }

    [LinuxFact]
    public void A_full_disk_ends_the_trace_but_not_the_run()
    {
        File.CreateSymbolicLink(_folder["full.gz"], "/dev/full");
        foreach (string path in (string[])["/dev/full", _folder["full.gz"]])
        {
            var run = Invocation.Of("run", "fft", "-s", "cores=2", "--record", path, "--", "-n", "256");
            Assert.Equal(70, run.Status);
            Assert.Contains("exit status 0", run.Error);
            Assert.EndsWith("is cut short: no space left on device\n", run.Error);
        }
    }

    private static string[][] Rows(string text) => [.. text.TrimEnd().Split('\n').Skip(1).Select(line => line.Split(','))];

    private static (RunResult Result, string Text) Record(GuestProgram program, string settings)
    {
        using MemoryStream pipe = new();
        using var file = OutputFile.Prepare("--record", "-", pipe, Stream.Null, []);
        using TraceFile trace = new(file);
        RunResult result = Guests.Run(program, settings, new() { Trace = trace }).Result;
        trace.Finish();
        return (result, Encoding.UTF8.GetString(pipe.ToArray()));
    }
}
