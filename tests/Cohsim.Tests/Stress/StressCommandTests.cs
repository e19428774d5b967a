using System.Text.Json.Nodes;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;

namespace Cohsim.Tests.Stress;

public sealed class StressCommandTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_result_runs_again_with_its_operations_and_lines()
    {
        JsonObject first = Stress("first.json", "-s", "cores=3", "--operations", "700", "--lines", "3");
        Assert.Equal("passed", (string?)first["verdict"]);
        Assert.Equal(first.ToJsonString(), Stress("again.json", "-m", _folder["first.json"]).ToJsonString());

        JsonObject changed = Stress("changed.json", "-m", _folder["first.json"], "--lines", "5");
        Assert.Equal((700, 5), ((int)changed["operations"]!, (int)changed["lines"]!));
    }

    private JsonObject Stress(string file, params string[] arguments)
    {
        Assert.Equal(new(0, "", ""), Invocation.Of(["stress", "-q", "--json", _folder[file], .. arguments]));
        JsonObject result = JsonNode.Parse(File.ReadAllText(_folder[file]))!.AsObject();
        result.Remove("host");
        return result;
    }
}
