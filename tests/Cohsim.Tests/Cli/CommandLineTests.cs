using Cohsim.Cli;
using Cohsim.Machines;

namespace Cohsim.Tests.Cli;

public class CommandLineTests
{
    [Theory]
    [InlineData("rnu fft", "unknown command 'rnu'; did you mean 'run'?")]
    [InlineData("--verison", "did you mean '--version'?")]
    [InlineData("run", "PROGRAM is missing")]
    [InlineData("run ftt", "unknown workload 'ftt'; did you mean 'fft'?")]
    [InlineData("run ./absent", "cannot read the program './absent': there is no such file")]
    [InlineData("run .", "is a directory")]
    [InlineData("run fft 16", "go after '--'")]
    [InlineData("run fft --jsn r.json", "unknown option '--jsn'; did you mean '--json'?")]
    [InlineData("run --jsn r.json fft", "unknown option '--jsn'; did you mean '--json'?")]
    [InlineData("run fft --json", "--json needs a value")]
    [InlineData("run fft -m a -m b", "--machine is given more than once")]
    [InlineData("run fft -m mesh15", "did you mean 'mesh16'?")]
    [InlineData("run fft -s", "--set needs a value")]
    [InlineData("run fft -s cores", "write KEY=VALUE")]
    [InlineData("run fft -s core=4", "--set: unknown setting 'core'; did you mean 'cores'?")]
    [InlineData("run fft -s cores=1025", "from 1 to 1024")]
    [InlineData("run fft --env HOME", "write KEY=VALUE")]
    [InlineData("run fft --dir absent", "no such directory")]
    [InlineData("run fft --sysroot absent", "no such directory")]
    [InlineData("run fft --json absent/r.json", "its directory does not exist")]
    [InlineData("run fft --log-cores 1", "add --log FILE")]
    [InlineData("run fft --log same --json same", "would overwrite the result")]
    [InlineData("list", "KIND is missing")]
    [InlineData("list protocol", "did you mean 'protocols'?")]
    [InlineData("list machines -- x", "takes nothing after")]
    public void Bad_arguments_get_one_message_and_status_64(string arguments, string message)
    {
        var run = Invocation.Of(arguments.Split(' '));
        Assert.Contains(message, run.Error);
        Assert.Equal((64, "", 1), (run.Status, run.Output, run.Error.Count('\n')));
    }

    [Theory]
    [InlineData("protocols", "dir-msi\t")]
    [InlineData("machines", "mesh16\t16 ")]
    [InlineData("workloads", "fft\t")]
    [InlineData("settings -s l1d.size=8192", "l1d.size\t8KB\t")]
    [InlineData("statistics", "cores[i].l1d.readMisses\t")]
    public void Lists_have_a_line_for_each_name(string arguments, string start)
    {
        var list = Invocation.Of(["list", .. arguments.Split(' ')]);
        Assert.Equal((0, ""), (list.Status, list.Error));
        Assert.Contains("\n" + start, "\n" + list.Output);
    }

    [Fact]
    public void A_table_shows_brackets_as_text_and_fits_its_width()
    {
        var listing = new Listing(
            ["Name", "Meaning"], [["cores[i]", "[red]not markup[/] " + string.Join(' ', Enumerable.Repeat("word", 30))]]);
        string table = ListingText.Table(listing, colour: false, width: 50);
        Assert.Contains("cores[i]", table);
        Assert.Contains("[red]not markup[/]", table);
        Assert.All(table.Split('\n'), line => Assert.InRange(line.TrimEnd().Length, 0, 50));
    }

    [Fact]
    public void Help_and_version_go_to_standard_output()
    {
        Assert.Matches(@"^\d+\.\d+\.\d+\n$", Invocation.Of("--version").Output);
        Assert.Contains("list <KIND>", Invocation.Of().Output);
        var help = Invocation.Of("run", "--help");
        Assert.Equal((0, ""), (help.Status, help.Error));
        Assert.Contains("--sysroot <DIR>", help.Output);
    }

    [Theory]
    [InlineData(999, "999")]
    [InlineData(999.6, "1.00 k")]
    [InlineData(12_340, "12.3 k")]
    [InlineData(999_700, "1.00 M")]
    [InlineData(370e6, "370 M")]
    public void Figures_keep_three_digits(double count, string text) => Assert.Equal(text, Figures.Short(count));
}
