using System.Text;
using System.Text.Json;
using Cohsim.Cli;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;

namespace Cohsim.Tests.Litmus;

public sealed class LitmusCommandTests : IDisposable
{
    private const string Relaxed = """
        Test SB Allowed
        States 4
        0:x7=0; 1:x7=0;
        0:x7=0; 1:x7=1;
        0:x7=1; 1:x7=0;
        0:x7=1; 1:x7=1;
        Ok
        Witnesses
        Positive: 1 Negative: 3
        Condition exists (0:x7=0 /\ 1:x7=0)
        Observation SB Sometimes 1 3


        """;

    private readonly Folder _folder = new();

    private string Sb => _folder.Write("sb.litmus", Samples.StoreBuffering);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-32", "\r")]
    [InlineData("latin1", "\r\n")]
    public void It_prints_herd7s_report_whatever_the_encoding(string encoding, string lineEnd)
    {
        string text = Samples.StoreBuffering.Replace("flag", "flág").ReplaceLineEndings(lineEnd);
        File.WriteAllText(_folder["sb.litmus"], text, Encoding.GetEncoding(encoding));
        Assert.Equal(
            new(0, Relaxed, "cohsim: 1 test: 1 verified\n"),
            Invocation.Of("litmus", _folder["sb.litmus"], "-s", "consistency=processor"));
    }

    [Fact]
    public void Bad_tests_are_named_and_the_others_still_run()
    {
        string bad = _folder.Write("bad.litmus", Samples.StoreBuffering.Replace("| lw", "| lww"));
        var run = Invocation.Of("litmus", bad, _folder["none.litmus"], Sb, "--json", _folder["out.json"]);

        Assert.Equal(64, run.Status);
        Assert.Contains("Observation SB Never 0 3", run.Output);
        Assert.Contains($"{bad}:7: unknown or unsupported instruction 'lww'", run.Error);
        Assert.Contains("none.litmus': there is no such file", run.Error);
        JsonElement[] tests = Tests(File.ReadAllText(_folder["out.json"]));
        Assert.Equal(["bad.litmus refused", "none.litmus refused", "sb.litmus verified"], tests.Select(Brief));
        Assert.Equal(
            ["0:x7=0; 1:x7=1;", "0:x7=1; 1:x7=0;", "0:x7=1; 1:x7=1;"],
            tests[2].GetProperty("outcomes").EnumerateArray().Select(outcome => outcome.GetString()));
    }

    [Theory]
    [InlineData("~exists", "sc", 0)]
    [InlineData("~exists", "weak", 1)]
    [InlineData("forall not", "sc", 0)]
    [InlineData("forall not", "weak", 1)]
    [InlineData("exists", "sc", 0)]
    public void Reaching_a_state_that_the_test_forbids_is_a_violation(string quantifier, string model, int status)
    {
        string path = _folder.Write("t.litmus", Samples.StoreBuffering.Replace("exists", quantifier));
        string error = status == 0 ? "" : $"cohsim: {path}: the test forbids a final state that is reached: 0:x7=0; 1:x7=0;\n";
        Assert.Equal(new(status, "", error), Invocation.Of("litmus", path, "-q", "-s", $"consistency={model}"));
    }

    [Fact]
    public void A_test_past_its_budget_is_incomplete_and_makes_no_claim()
    {
        var run = Invocation.Of("litmus", Sb, "--max-states", "40");
        Assert.Equal(
            (70, "Test SB Allowed\nStates 0\nIncomplete\nCondition exists (0:x7=0 /\\ 1:x7=0)\n\n"), (run.Status, run.Output));
        Assert.Contains("more than 40 states", run.Error);
    }

    [Fact]
    public void Folders_and_lists_are_followed_in_order_and_the_number_of_jobs_changes_nothing()
    {
        Directory.CreateDirectory(_folder["deep"]);
        foreach (string name in (string[])["z.litmus", "deep/m.LITMUS", "a.litmus", "._a.litmus", "notes.txt"])
            _folder.Write(name, Samples.StoreBuffering);
        string list = _folder.Write("@all", "# A list may name itself.\nz.litmus\n\n@all\ndeep\n");

        JsonElement[] Run(string jobs) =>
            Tests(Invocation.Of("litmus", _folder.Root, list, "--json", "-", "--jobs", jobs).Output);
        Assert.Equal(
            ["a.litmus", "m.LITMUS", "z.litmus", "z.litmus", "m.LITMUS"],
            Run("4").Select(test => test.GetProperty("file").GetString()));
        Assert.Equal(Run("1").Select(test => test.GetRawText()), Run("4").Select(test => test.GetRawText()));
    }

    [Fact]
    public void A_result_gives_its_machine_again()
    {
        Invocation.Of("litmus", Sb, "-s", "consistency=weak", "--json", _folder["out.json"]);
        Assert.Equal(Relaxed, Invocation.Of("litmus", Sb, "-m", _folder["out.json"]).Output);
    }

    [Fact]
    public void A_setting_without_effect_is_named() =>
        Assert.Equal(
            "cohsim: cores = 4 (--set) has no effect on these litmus tests\n",
            Invocation.Of("litmus", Sb, "-q", "-s", "cores=4").Error);

    [Fact]
    public void Bad_arguments_are_refused_with_their_cause()
    {
        AssertRefused("holds no .litmus files", _folder.Root);
        AssertRefused("FILE is missing");
        AssertRefused("unknown option '--jsn'", Sb, "--jsn");
        AssertRefused("--max-states cannot be 'many'", Sb, "--max-states", "many");
        AssertRefused("--jobs cannot be '0'", Sb, "--jobs", "0");
        AssertRefused("would overwrite the litmus test", Sb, "--json", Sb);
        AssertRefused("empty.litmus:1: the file is empty", _folder.Write("empty.litmus", ""));
        AssertRefused("the limit for a litmus test", _folder.Write("long.litmus", new string(' ', (1 << 20) + 1)));

        static void AssertRefused(string cause, params string[] arguments)
        {
            var run = Invocation.Of(["litmus", .. arguments]);
            Assert.Equal((64, ""), (run.Status, run.Output));
            Assert.Contains(cause, run.Error);
        }
    }

    [Fact]
    public void An_interrupted_run_still_writes_its_result()
    {
        using Interruption interruption = new() { IsHeeded = true };
        interruption.Request(Interruption.Interrupt);
        string[] arguments = ["litmus", Sb, "--json", _folder["out.json"]];
        Assert.Equal(130, CommandLine.Run(arguments, new(Stream.Null, Stream.Null, Stream.Null), interruption));
        Assert.Equal(["sb.litmus incomplete"], Tests(File.ReadAllText(_folder["out.json"])).Select(Brief));
    }

    private static JsonElement[] Tests(string json) => [.. JsonElement.Parse(json).GetProperty("tests").EnumerateArray()];

    private static string Brief(JsonElement test) => $"{test.GetProperty("file")} {test.GetProperty("verdict")}";
}
