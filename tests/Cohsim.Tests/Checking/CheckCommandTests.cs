using System.Text.Json;
using Cohsim.Protocols;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Verification.Checking;

namespace Cohsim.Tests.Checking;

public sealed class CheckCommandTests
{
    [Fact]
    public void A_proof_lists_the_rules_that_never_fired()
    {
        var run = Invocation.Of("check", "dir-msi", "--caches", "2");
        Assert.Equal((0, ""), (run.Status, run.Error));
        Assert.StartsWith("dir-msi: verified\n", run.Output);

        // MSI shares its table with MESI, and never grants E.
        Assert.Contains("cache in E: write, evict, FwdGetS, FwdGetM, Recall\n", run.Output);
        Assert.DoesNotContain("cache in M:", run.Output);
    }

    [Fact]
    public void A_violation_exits_with_one_and_is_in_the_json()
    {
        using var folder = new Folder();
        var run = Invocation.Of("check", "dir-fifo", "--order", "none", "--json", folder["r.json"]);
        Assert.Equal(1, run.Status);
        JsonElement json = JsonElement.Parse(File.ReadAllText(folder["r.json"]));
        Assert.Equal(1, json.GetProperty("formatVersion").GetInt32());
        Assert.Equal(("check", "violated"), (Text(json, "command"), Text(json, "verdict")));
        Assert.Equal(
            ("dir-fifo", "none"), (Text(json.GetProperty("settings"), "protocol"), Text(json.GetProperty("model"), "order")));
        Assert.Contains($"{json.GetProperty("states").GetInt64():N0} states", run.Output);
        Assert.Equal("I", Text(json.GetProperty("counterexample")[0], "before"));
        Assert.Contains(Text(json, "problem"), run.Output);
    }

    [Fact]
    public void A_result_is_checked_again_on_its_own_model()
    {
        using var folder = new Folder();
        string Model(params string[] arguments)
        {
            Invocation.Of(["check", "dir-fifo", .. arguments, "--json", folder["new.json"]]);
            return JsonElement.Parse(File.ReadAllText(folder["new.json"])).GetProperty("model").GetRawText();
        }

        string first = Model("--caches", "2", "--addresses", "2", "--lines", "1", "--order", "none", "--no-symmetry");
        File.Move(folder["new.json"], folder["old.json"]);
        Assert.Equal(first, Model("-m", folder["old.json"]));
        Assert.Equal(first.Replace("\"values\": 2", "\"values\": 1"), Model("-m", folder["old.json"], "--values", "1"));
    }

    [Fact]
    public void A_memory_limit_gives_incomplete()
    {
        var run = Invocation.Of("check", "dir-moesi", "--max-memory", "1MB", "--json", "-");
        Assert.Equal((70, "incomplete"), (run.Status, Text(JsonElement.Parse(run.Output), "verdict")));
        Assert.Contains("raise --max-memory", run.Error);
    }

    [Fact]
    public void Options_and_settings_take_effect()
    {
        string[][] options =
        [
            [], ["--caches", "3"], ["--values", "3"], ["--no-symmetry"], ["-s", "snoop.upgrades=false"], ["--addresses", "2"],
            ["--addresses", "2", "--lines", "1"], ["--addresses", "2", "--order", "total"],
            ["--addresses", "2", "--order", "pair"], ["--addresses", "2", "--order", "pair", "--homes", "2"],
        ];
        Assert.Distinct(options.Select(more =>
        {
            string[] caches = more.Contains("--caches") ? [] : ["--caches", "2"];
            var run = Invocation.Of(["check", "snoop-berkeley", "--json", "-", .. caches, .. more]);
            return JsonElement.Parse(run.Output).GetProperty("transitions").GetInt64();
        }));
    }

    [Fact]
    public void A_setting_that_the_protocol_does_not_read_is_named() =>
        Assert.Contains("l1d.size = 8KB (--set) has no effect", Invocation.Of("check", "snoop-msi", "-s", "l1d.size=8KB").Error);

    [Theory]
    [InlineData("dir-mis", "dir-msi")]
    [InlineData("dir-msi --caches 0", "--caches cannot be '0'")]
    [InlineData("dir-msi --values many", "--values cannot be 'many'")]
    [InlineData("dir-msi --order fifo", "--order cannot be 'fifo'")]
    [InlineData("dir-msi --max-memory lots", "--max-memory cannot be 'lots'")]
    [InlineData("dir-msi --homes 2", "add --addresses 2")]
    public void Bad_input_is_named(string arguments, string message)
    {
        var run = Invocation.Of(["check", .. arguments.Split(' ')]);
        Assert.Equal((64, ""), (run.Status, run.Output));
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public void The_table_and_the_diagram_come_from_the_code()
    {
        var run = Invocation.Of("check", "dir-mesi", "--caches", "2", "--table", "--diagram");
        Assert.Matches(
            @"\| M +\| FwdGetS +\| send Data\+data to requester; send OwnerData\+data to home +\| S +\| yes +\|", run.Output);
        Assert.Matches(@"\| M +\| GetS +\| send FwdGetS to Owner +\| XS_A +\| yes +\|", run.Output);
        Assert.Matches(@"\| O +\| evict +\| send PutM\+data to home +\| OI_A +\| never +\|", run.Output);
        Assert.Matches(@"(?s)state ""I"" as (c\d+)\n.*state ""IS_D"" as (c\d+)\n.* \1 --> \2: read\n", run.Output);
        Assert.StartsWith("dir-mesi: verified", run.Error);
    }

    [Fact]
    public void A_message_name_stays_text_in_the_table_and_the_diagram()
    {
        Protocol sound = Checks.Named("snoop-msi");
        Protocol renamed = FaultyProtocol.Redeclaring(sound, kind => kind with { Name = "<b>|" + kind.Name });
        RuleTable rules = Checks.Run(renamed, Checks.TwoCaches).Rules;
        Assert.Contains("&#60;b&#62;&#124;BusRd", RuleText.Table(rules));
        Assert.DoesNotContain("<b>", RuleText.Table(rules) + RuleText.Diagram(rules));
    }

    private static string Text(JsonElement json, string name) => json.GetProperty(name).GetString()!;
}
