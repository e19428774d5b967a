using Cohsim.Tests.Support;

namespace Cohsim.Tests.Linux.Files;

/// <summary>What QEMU cannot judge, through glibc and on the whole machine.</summary>
[Trait("Needs", "Tools")]
public sealed class GuestFileTests : IDisposable
{
    private readonly HostFolders _host = new();

    public void Dispose() => _host.Dispose();

    [ToolTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_program_reads_what_was_granted_and_is_told_once_of_the_rest(bool dynamic)
    {
        string[] paths = ["input", "../data/table", "../../far/away", _host["far/away"], "../private/secret"];
        GuestRun run = Run(dynamic, "project/run", paths);
        Assert.Equal("/cohsim/work 3\ninput\ntable\naway\naway\nENOENT\n", run.Output);
        Assert.Matches(@"'\.\./private/secret'.*--dir", Assert.Single(run.Result.Notices));
    }

    [ToolFact]
    public void A_host_FIFO_is_refused_and_not_waited_for()
    {
        Tool.Output("mkfifo", _host["project/run/fifo"]);
        GuestRun run = Run(false, "project/run", "fifo");
        Assert.EndsWith("ENXIO\n", run.Output);
        Assert.Contains("FIFO", Assert.Single(run.Result.Notices));
    }

    [ToolFact]
    public void A_run_takes_the_same_time_wherever_the_user_stands()
    {
        _host.Put("a/much/longer/way/down/to/another/input", "input");
        GuestRun near = Run(true, "project/run", "input"), far = Run(true, "a/much/longer/way/down/to/another", "input");
        Assert.EndsWith("input\n", far.Output);
        Assert.Equal(near.Result.TotalCycles, far.Result.TotalCycles);
        Assert.Equal(near.Result.TotalInstructions, far.Result.TotalInstructions);
    }

    private GuestRun Run(bool dynamic, string directory, params string[] paths) => Guests.Run(
        Guests.Load("cohsim-only/files-confined.c", dynamic) with
        {
            Arguments = paths,
            WorkingDirectory = _host[directory],
            Directories = _host.Program.Directories,
        },
        "cores=3");
}
