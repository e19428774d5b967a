using System.Diagnostics;
using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Cli;

public sealed class RunCommandTests : IDisposable
{
    private static readonly string Command = Path.Join(AppContext.BaseDirectory, "cohsim.dll");

    private readonly Folder _folder = new();

    private string ResultPath => _folder["result.json"];

    private JsonObject Result => JsonNode.Parse(File.ReadAllText(ResultPath))!.AsObject();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_guest_gets_all_that_follows_the_dashes_and_gives_the_status()
    {
        string[] arguments = ["--help", "@file", "--", "", "<b>\"\u00e9\""];
        var run = Invocation.Of(["run", Save(TinyPrograms.CountArguments), "--json", ResultPath, "--", .. arguments]);
        Assert.Equal((6, ""), (run.Status, run.Output));
        Assert.Contains("on mesh16 (16 cores, dir-mesi): exit status 6", run.Error);
        Assert.Equal(arguments, Result["arguments"]!.AsArray().Select(argument => (string)argument!));
        Assert.Equal(("exited", true), ((string)Result["outcome"]!, (bool)Result["complete"]!));
        Assert.Equal(3, (int)Result["stats"]!["instructions"]!);
    }

    [Fact]
    public void A_result_runs_again_and_differs_only_in_host()
    {
        string[] run = ["run", "fft", "--quiet", "--json", ResultPath], points = ["--", "--points", "64"];
        var first = Invocation.Of([.. run, "-s", "cores=3", "-s", "l1d.size=1k", "-s", "memory.latency=0.1us", .. points]);
        JsonObject original = Result;
        File.Move(ResultPath, _folder["first.json"]);
        var second = Invocation.Of([.. run, "-m", _folder["first.json"], .. points]);
        JsonObject repeat = Result;

        Assert.Equal((0, ""), (first.Status, first.Error));
        Assert.Equal(first, second);
        Assert.Equal(1024, (int)original["settings"]!["l1d.size"]!);
        Assert.Equal("100ns", (string)original["settings"]!["memory.latency"]!);
        Assert.Equal(Catalogue.Settings.Count, original["settings"]!.AsObject().Count);
        Assert.Equal(3, original["stats"]!["cores"]!.AsArray().Count);
        Assert.True((double)original["host"]!["seconds"]! > 0);
        Assert.True(original.Remove("host") && repeat.Remove("host"));
        Assert.Equal(original.ToJsonString(), repeat.ToJsonString());
    }

    [Fact]
    public void A_fault_and_a_limit_are_reported_and_leave_an_incomplete_result()
    {
        var fault = Invocation.Of("run", Save(TinyPrograms.Fault), "-q", "--json", ResultPath);
        Assert.Equal((128 + 11, "faulted", false), (fault.Status, (string)Result["outcome"]!, (bool)Result["complete"]!));
        Assert.Contains((string)Result["problem"]!, fault.Error);

        var limit = Invocation.Of("run", Save(TinyPrograms.Endless), "-s", "run.max_cycles=5k", "--json", ResultPath);
        Assert.Equal((70, "failed", 5000), (limit.Status, (string)Result["outcome"]!, (int)Result["stats"]!["cycles"]!));
        Assert.Contains("incomplete", limit.Error);
    }

    [Fact]
    public void A_refused_run_leaves_earlier_files_alone()
    {
        string program = Save(TinyPrograms.Fault[..40]), log = _folder.Write("run.log", "log");
        string machine = _folder.Write("m.toml", "cores=2"), derived = _folder.Write("derived.toml", "extends = 'm.toml'");
        File.WriteAllText(ResultPath, "result");

        Assert.Equal(64, Invocation.Of("run", program, "--json", ResultPath, "--log", log).Status);
        Assert.Contains("overwrite the program", Invocation.Of("run", program, "--log", program).Error);
        Assert.Contains("overwrite the machine file", Invocation.Of("run", "fft", "-m", derived, "--json", machine).Error);
        Assert.Equal(["result", "log", "cores=2"], new[] { ResultPath, log, machine }.Select(File.ReadAllText));
    }

    [Fact]
    public void A_setting_without_effect_is_pointed_out() => Assert.Equal(
        "cohsim: directory.pointers = 2 (--set) has no effect on this machine\n",
        Invocation.Of("run", Save(TinyPrograms.CountArguments), "-q", "-s", "directory.pointers=2").Error);

    [Fact]
    public void The_log_has_the_events_asked_for()
    {
        string[] run = ["run", Save(TinyPrograms.CountArguments), "-q", "--log", "-", "--log-events"];
        Assert.Equal(3, Invocation.Of([.. run, "instructions"]).Output.Count('\n'));
        Assert.Equal(1, Invocation.Of([.. run, "instructions", "--log-address", "1007c"]).Output.Count('\n'));
        Assert.Equal("", Invocation.Of([.. run, "instructions", "--log-cores", "1-15"]).Output);
    }

    [Fact]
    public void A_result_that_cannot_be_written_is_kept_elsewhere()
    {
        var program = new GuestProgram("count", TinyPrograms.CountArguments);
        RunResult result = Simulation.Run(MachineFile.Load().Settings, program);
        Directory.CreateDirectory(_folder["gone"]);
        using var file = OutputFile.Prepare("--json", _folder["gone/r.json"], Stream.Null, Stream.Null, []);
        Directory.Delete(_folder["gone"]);

        string message = Assert.Throws<SimulationException>(() => ResultFile.Save(file, program, result)).Message;
        Assert.Contains("its directory does not exist", message);
        File.Move(message.Split('\'')[^2], ResultPath);
        Assert.Equal(3, (int)Result["stats"]!["instructions"]!);
    }

    [LinuxFact]
    public void Closed_standard_input_reads_as_empty()
    {
        ToolResult run = Tool.Run("sh", "-c", "exec dotnet \"$0\" run -q \"$1\" <&-", Command, Save(TinyPrograms.Prompt));
        Assert.Equal((0, ""), (run.Status, run.Errors));
    }

    [LinuxFact]
    public Task A_signal_writes_what_there_is() => Terminate(TinyPrograms.Endless);

    [LinuxFact]
    public Task A_signal_is_heard_while_the_guest_waits_for_input() => Terminate(TinyPrograms.Prompt);

    /// <summary>SIGTERM stands in for Ctrl-C, which the children of a background test runner ignore.</summary>
    private async Task Terminate(byte[] program)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        var start = new ProcessStartInfo("dotnet", [Command, "run", Save(program), "--json", ResultPath])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        try
        {
            await process.StandardOutput.BaseStream.ReadExactlyAsync(new byte[1], patience.Token);
            Tool.Output("sh", "-c", $"kill -TERM {process.Id}");
            Assert.Contains("interrupted, incomplete", await process.StandardError.ReadToEndAsync(patience.Token));
            await process.WaitForExitAsync(patience.Token);
        }
        finally
        {
            process.Kill();
        }

        Assert.Equal((128 + 15, "interrupted", false), (process.ExitCode, (string)Result["outcome"]!, (bool)Result["complete"]!));
        Assert.True((long)Result["stats"]!["instructions"]! >= 5);
    }

    private string Save(byte[] program)
    {
        File.WriteAllBytes(_folder["a.out"], program);
        return _folder["a.out"];
    }
}
