using System.Text.Json;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;

namespace Cohsim.Tests.Programs;

public sealed class PresetSizeTests
{
    private const string Trace = "0 r 1000\n1 w 1040\n2 r 1080\n";

    public static TheoryData<string> Machines =>
        [.. Invocation.Of("list", "machines").Output.TrimEnd().Split('\n').Select(line => line.Split('\t')[0])];

    [Theory]
    [MemberData(nameof(Machines))]
    public void Setting_cores_alone_resizes_a_preset(string machine)
    {
        using Folder folder = new();
        Invocation run = Invocation.Of("replay", folder.Write("t.trace", Trace), "-m", machine, "-s", "cores=3");
        Assert.True(run.Status == 0, run.Error);
    }

    [Fact]
    public void All_is_a_memory_controller_on_each_tile_and_is_recorded_as_that_word()
    {
        using Folder folder = new();
        string trace = folder.Write("t.trace", Trace);
        JsonElement all = Replay("all");
        Assert.Equal("all", all.GetProperty("settings").GetProperty("memory.controllers").GetString());
        Assert.True(JsonElement.DeepEquals(all.GetProperty("stats"), Replay("3").GetProperty("stats")));
        Assert.False(JsonElement.DeepEquals(all.GetProperty("stats"), Replay("0").GetProperty("stats")));

        JsonElement Replay(string controllers) => JsonElement.Parse(
            Invocation.Of("replay", trace, "-s", "cores=3", "-s", $"memory.controllers={controllers}", "--json", "-").Output);
    }
}
