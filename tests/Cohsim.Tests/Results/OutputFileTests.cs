using System.Runtime.Versioning;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;

namespace Cohsim.Tests.Results;

public sealed class OutputFileTests : IDisposable
{
    private readonly Folder _folder = new();
    private readonly MemoryStream _output = new();

    public void Dispose()
    {
        _folder.Dispose();
        _output.Dispose();
    }

    [Fact]
    public void Checking_a_path_changes_nothing()
    {
        _folder.Write("old.json", "old");
        Prepare(_folder["old.json"]).Dispose();
        Prepare(_folder["new.json"]).Dispose();
        Assert.Equal(["old.json"], _folder.Names);
        Assert.Equal("old", File.ReadAllText(_folder["old.json"]));
    }

    [LinuxFact]
    [SupportedOSPlatform("linux")]
    public void A_file_is_replaced_whole_through_its_link_and_keeps_its_mode()
    {
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        File.SetUnixFileMode(_folder.Write("real.json", "old"), Private);
        File.CreateSymbolicLink(_folder["link.json"], "real.json");
        using var earlierReader = new StreamReader(_folder["real.json"]);

        using (OutputFile file = Prepare(_folder["link.json"])) file.Write("new"u8);

        Assert.Equal("old", earlierReader.ReadToEnd());
        Assert.Equal("new", File.ReadAllText(_folder["real.json"]));
        Assert.Equal("real.json", new FileInfo(_folder["link.json"]).LinkTarget);
        Assert.Equal(Private, File.GetUnixFileMode(_folder["real.json"]));
        Assert.Equal(["link.json", "real.json"], _folder.Names);
    }

    [Theory]
    [InlineData("missing/r.json", "its directory does not exist")]
    [InlineData(".", "that is a directory")]
    [InlineData("new/", "that is a directory")]
    [InlineData("./a.out", "that would overwrite the program")]
    public void An_unwritable_path_is_refused(string name, string reason)
    {
        _folder.Write("a.out", "program");
        Assert.Contains(reason, Assert.Throws<InputException>(() => Prepare(_folder[name])).Message);
    }

    [LinuxFact]
    public void Links_hide_neither_the_program_nor_a_loop()
    {
        _folder.Write("a.out", "program");
        Directory.CreateSymbolicLink(_folder["here"], _folder.Root);
        File.CreateSymbolicLink(_folder["loop"], "loop");
        Assert.Contains("overwrite the program", Assert.Throws<InputException>(() => Prepare(_folder["here/a.out"])).Message);
        Assert.Contains("loop;", Assert.Throws<InputException>(() => Prepare(_folder["loop"])).Message);
    }

    [LinuxFact]
    public void Standard_output_is_written_in_place()
    {
        foreach (string path in new[] { "-", "/dev/stdout", "/dev/fd/1" })
        {
            using OutputFile file = Prepare(path);
            file.Write("x"u8);
        }

        Assert.Equal("xxx"u8, _output.ToArray());
    }

    [Fact]
    public void A_failed_write_leaves_no_temporary_file()
    {
        using OutputFile file = Prepare(_folder["r.json"]);
        Directory.CreateDirectory(_folder["r.json"]);
        Assert.True(HostPath.IsFailure(Assert.ThrowsAny<Exception>(() => file.Write("new"u8))));
        Assert.Equal(["r.json"], _folder.Names);
    }

    [Fact]
    public void A_log_replaces_an_earlier_one_only_once_the_run_has_begun()
    {
        using OutputFile file = Prepare(_folder.Write("run.log", "earlier"));
        new LogFile(file).Dispose();
        Assert.Equal("earlier", File.ReadAllText(_folder["run.log"]));

        using var log = new LogFile(file);
        log.Write("line\n");
        log.Finish();
        Assert.Equal("line\n", File.ReadAllText(_folder["run.log"]));
    }

    [Fact]
    public void A_log_that_cannot_be_written_says_so_at_the_end()
    {
        using var full = new MemoryStream(new byte[4]);
        using var file = OutputFile.Prepare("--log", "-", full, Stream.Null, []);
        using var log = new LogFile(file);
        log.Write(new string('x', 1 << 20));
        Assert.Contains("cut short", Assert.Throws<SimulationException>(log.Finish).Message);
    }

    private OutputFile Prepare(string path) =>
        OutputFile.Prepare("--json", path, _output, Stream.Null, [(_folder["a.out"], "program")]);
}
