using System.Text.Json;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;

namespace Cohsim.Tests.Traces;

public sealed class ReplayCommandTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_summary_has_a_row_for_each_core_at_work()
    {
        string trace = _folder.Write("t", "0 r 10\n2 r 10\n2 w 10\n0 r 10\n");
        Invocation run = Invocation.Of("replay", trace, "-m", "bus4", "--serial");
        Assert.Equal((0, ""), (run.Status, run.Error));
        Assert.EndsWith(
            """
              core  reads  read misses  writes  write misses  miss rate  upgrades  write-backs  invalidated
                 0      2            2       0             0    100.00%         0            0            1
                 2      1            1       1             0     50.00%         1            0            0
               all      3            3       1             0     75.00%         1            0            1

            """,
            run.Output);
    }

    [Fact]
    public void Numbered_files_drive_the_cores_in_the_order_of_their_numbers()
    {
        for (int number = 0; number < 11; number++)
            _folder.Write($"fft_{number}.data", string.Concat(Enumerable.Repeat("0 0x10\n", number)));
        _folder.Write("notes.txt", "from the course");
        long[] expected = [.. Enumerable.Range(0, 11).Select(number => (long)number)];
        string[] globbed = [.. _folder.Names.Where(name => name != "notes.txt").Select(name => _folder[name])];
        Assert.Equal(expected, Counts(Result([_folder.Root, "-s", "cores=11", "-s", "l2.size=0"]), "reads"));
        Assert.Equal(expected, Counts(Result([.. globbed, "-m", "bus4", "-s", "cores=11", "--serial"]), "reads"));
        Assert.EndsWith("the machine has 4, so add -s cores=11\n", Refusal(_folder.Root, "-m", "bus4"));
    }

    [Fact]
    public void Serially_the_files_take_turns_and_computing_takes_no_turn()
    {
        // Strict turns make each write but the last take the line from the other core.
        _folder.Write("a_0.data", "2 5\n1 10\n2 5\n2 5\n1 10\n");
        _folder.Write("a_1.data", "1 10\n1 10\n1 10\n");
        Assert.Equal([2, 2, 0, 0], Counts(Result([_folder.Root, "-m", "bus4", "--serial"]), "writeMisses"));
    }

    [Fact]
    public void A_config_must_agree_with_the_files()
    {
        _folder.Write("p0.trace", "r 10\n");
        _folder.Write("p2.trace", "w 10\n");
        Assert.Contains("skip some before", Invocation.Of("replay", _folder.Root, "-m", "bus4").Error);
        _folder.Write("config", "3\r\n");
        Assert.Contains("config says that there are 3 cores", Refusal(_folder.Root));
        _folder.Write("p1.trace", "");
        Assert.Equal([0, 0, 1, 0], Counts(Result([_folder.Root, "-m", "bus4"]), "writes"));
        _folder.Write("other_0.data", "0 10\n");
        Assert.Contains("not one numbered set", Refusal(_folder.Root));
    }

    [Fact]
    public void A_result_can_be_run_again_and_never_overwrites_a_trace()
    {
        string trace = _folder.Write("t", "0 r 10\n1 w 10\n"), saved = _folder["r.json"];
        Assert.Equal(new(0, "", ""), Invocation.Of("replay", trace, "-m", "bus4", "--serial", "-q", "--json", saved));
        JsonElement first = JsonElement.Parse(File.ReadAllText(saved)), again = Result([trace, "-m", saved]);
        Assert.Equal(("replay", "finished", "serial"), (Text("command"), Text("outcome"), Text("order")));
        Assert.True(JsonElement.DeepEquals(first.GetProperty("stats"), again.GetProperty("stats")));
        Assert.Contains("would overwrite the trace", Refusal(_folder.Root, "--json", trace));

        string? Text(string field) => again.GetProperty(field).GetString();
    }

    [Fact]
    public void Bad_input_leaves_no_result()
    {
        string late = _folder.Write("late", string.Concat(Enumerable.Repeat("r 10\n", 9000)) + "r\n");
        Assert.Contains("late:9001: 'r'", Refusal(late, "--json", _folder["r.json"]));
        Assert.Contains("holds no access", Refusal(_folder.Write("empty", "# nothing\n")));
        Assert.Contains("replay it alone", Refusal(late, _folder.Write("all", "0 r 10\n")));
        Assert.Contains("did you mean 'lackey'?", Refusal(late, "--format", "lacky"));
        Assert.Contains("there is no such file", Refusal(_folder["lat"]));
        Assert.Contains("only once", Refusal("-", "-"));
        Assert.Equal(["all", "empty", "late"], _folder.Names);
    }

    internal static JsonElement Result(string[] arguments)
    {
        Invocation run = Invocation.Of(["replay", .. arguments, "--json", "-"]);
        Assert.True(run.Status == 0, run.Error);
        return JsonElement.Parse(run.Output);
    }

    internal static long[] Counts(JsonElement result, string name, string cache = "l1d") =>
    [
        .. result.GetProperty("stats").GetProperty("cores").EnumerateArray()
            .Select(core => core.GetProperty(cache).GetProperty(name).GetInt64()),
    ];

    private static string Refusal(params string[] arguments)
    {
        Invocation run = Invocation.Of(["replay", .. arguments]);
        Assert.Equal((64, ""), (run.Status, run.Output));
        return run.Error;
    }
}
