using System.Reflection;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;
using Cohsim.Protocols;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Plugins;

public sealed class LoadingTests : IDisposable
{
    private readonly Folder _folder = new();

    public LoadingTests() => File.WriteAllBytes(Program, TinyPrograms.CountArguments);

    private string Program => _folder["program"];

    private string Mine => _folder["mine.dll"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Its_protocol_and_settings_are_listed_only_when_it_is_given()
    {
        TinyAssembly.Write(Mine, typeof(Borrowed));
        Assert.Equal(
            Invocation.Of("list", "protocols").Output + "mine\tA user's own.\n",
            Invocation.Of("list", "protocols", "--plugin", Mine, "--plugin", Mine).Output);
        Assert.Contains(
            "\nmine.exclusive\ttrue\t", Invocation.Of("list", "settings", "--plugin", Mine, "-s", "mine.exclusive=on").Output);
        Assert.Equal(64, Invocation.Of("list", "settings", "-s", "protocol=mine").Status);
    }

    [Fact]
    public void A_result_names_the_plugin_and_needs_it_to_run_again()
    {
        TinyAssembly.Write(Mine, typeof(Borrowed));
        string first = _folder["first.json"], second = _folder["second.json"];
        Invocation run = Invocation.Of("run", Program, "--plugin", Mine, "-s", "protocol=mine", "--json", first);
        Assert.Equal(1, run.Status); // the program's count of its arguments
        Assert.Contains("(16 cores, mine)", run.Error);

        JsonNode result = JsonNode.Parse(File.ReadAllText(first))!;
        string hash = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(Mine)));
        Assert.Equal($$"""[{"file":"mine.dll","sha256":"{{hash}}","protocols":["mine"]}]""", result["plugins"]!.ToJsonString());

        Invocation without = Invocation.Of("run", Program, "-m", first);
        Assert.Equal(64, without.Status);
        Assert.Contains("was made with the plug-in 'mine.dll'; give it again with --plugin", without.Error);
        Assert.Equal(1, Invocation.Of("run", Program, "-m", first, "--plugin", Mine, "--json", second).Status);
        Assert.True(JsonNode.DeepEquals(result["stats"], JsonNode.Parse(File.ReadAllText(second))!["stats"]));
    }

    [Fact]
    public void A_plugin_whose_protocol_is_not_chosen_gets_a_notice() => Assert.Contains(
        "has no effect, as the protocol is dir-mesi; to use it, set protocol=mine",
        Invocation.Of("run", Program, "--plugin", TinyAssembly.Write(Mine, typeof(Borrowed))).Error);

    [Fact]
    public void A_result_does_not_overwrite_the_plugin()
    {
        byte[] before = File.ReadAllBytes(TinyAssembly.Write(Mine, typeof(Borrowed)));
        Assert.Equal(64, Invocation.Of("run", Program, "--plugin", Mine, "--json", Mine).Status);
        Assert.Equal(before, File.ReadAllBytes(Mine));
    }

    [Fact]
    public void A_copy_of_the_contract_beside_it_is_ignored()
    {
        File.Copy(typeof(Protocol).Assembly.Location, _folder["Cohsim.Protocols.dll"]);
        File.Copy(typeof(Setting).Assembly.Location, _folder["Cohsim.Engine.dll"]);
        Assert.Contains("mine\t", Invocation.Of("list", "protocols", "--plugin", WithOwnCode<Borrowed>()).Output);
    }

    [Fact]
    public void A_missing_file_is_refused()
    {
        TinyAssembly.Write(Mine, typeof(Borrowed));
        Refused(_folder["mien.dll"], $"there is no such file; did you mean '{Mine}'?");
        Refused(_folder.Root, "is a directory; give the path of a plug-in");
    }

    [Fact]
    public void A_file_that_is_no_assembly_is_refused()
    {
        File.WriteAllBytes(_folder["half.dll"], File.ReadAllBytes(TinyAssembly.Write(Mine, typeof(Borrowed)))[..700]);
        Assert.All(
            [Program, _folder["half.dll"], _folder.Write("empty.dll", ""), _folder.Write("mine.csproj", "<Project />")],
            path => Refused(path, "it is not a .NET assembly"));
    }

    [Fact]
    public void An_assembly_without_a_usable_protocol_is_refused()
    {
        Refused(TinyAssembly.Write(Mine, typeof(object)), "it has no protocol; give it a public class");
        Refused(TinyAssembly.Write(Mine, typeof(Borrowed), visibility: TypeAttributes.NotPublic), "Mine is not public");
        Assert.Contains(
            "NeedsArguments has no public constructor without parameters",
            Assert.Throws<InputException>(() => new Plugin("mine.dll", default, [typeof(NeedsArguments)])).Message);
    }

    [Fact]
    public void Two_plugins_with_one_name_are_refused() => Refused(
        TinyAssembly.Write(Mine, typeof(Borrowed)),
        $"has a name that Mine in {_folder["other.dll"]} already uses",
        "--plugin", TinyAssembly.Write(_folder["other.dll"], typeof(Borrowed)));

    [Fact]
    public void A_library_is_found_beside_it_or_else_named()
    {
        string library = TinyAssembly.Write(_folder["Library.dll"], typeof(Borrowed));
        TinyAssembly.Write(Mine, TinyAssembly.ClassIn(library));
        Assert.Contains("mine\t", Invocation.Of("list", "protocols", "--plugin", Mine).Output);

        Directory.CreateDirectory(_folder["alone"]);
        File.Copy(Mine, _folder["alone/mine.dll"]);
        Refused(_folder["alone/mine.dll"], "it needs Library 1.0.0.0, which is missing; put Library.dll beside it");
        _folder.Write("alone/Library.dll", "damaged");
        Refused(_folder["alone/mine.dll"], "it needs Library 1.0.0.0, which does not load");
    }

    [Fact]
    public void Another_version_of_the_contract_is_refused()
    {
        Version ours = typeof(Protocol).Assembly.GetName().Version!;
        Version next = new(ours.Major, ours.Minor + 1, 0, 0);
        string cure = $"build it against Cohsim.Protocols {ResultJson.CohsimVersion}";
        Refused(BuiltAgainst(next), $"was built against Cohsim.Protocols {next.ToString(3)}; {cure}");

        // The same number, on a contract with other types.
        Refused(BuiltAgainst(ours), "its types do not fit this Cohsim");

        string BuiltAgainst(Version version) => TinyAssembly.Write(
            Mine, TinyAssembly.ClassIn(TinyAssembly.Write(_folder["Cohsim.Protocols.dll"], typeof(object), version)));
    }

    [Fact]
    public void A_constructor_that_throws_is_named_with_its_line()
    {
        string error = Refused(WithOwnCode<FailsToConstruct>(), "fails in its constructor with InvalidOperationException");
        Assert.Matches(@"at the constructor of FailsToConstruct \(TestProtocols\.cs:\d+\): Not today", error);
    }

    [Fact]
    public void A_rule_that_throws_ends_the_run_with_its_line_and_keeps_the_result()
    {
        string json = _folder["result.json"];
        Invocation run = Invocation.Of(
            "run", Program, "--plugin", WithOwnCode<ThrowsInRule>(), "-s", "protocol=mine", "--json", json);
        Assert.Equal(70, run.Status);
        Assert.Contains($"plug-in {Mine}", run.Error);
        Assert.Matches(@"throws NotImplementedException at Unfinished.*\.OnAccess \(TestProtocols\.cs:\d+\): Later", run.Error);
        Assert.Equal("failed", (string?)JsonNode.Parse(File.ReadAllText(json))!["outcome"]);
    }

    [Fact]
    public void A_rule_that_throws_is_a_violation_to_the_other_commands()
    {
        string plugin = WithOwnCode<ThrowsInRule>();
        string[][] commands = [["check", "mine"], ["stress"], ["litmus", Path.Join(Guests.Repository, "samples", "SB.litmus")]];
        Assert.All(commands, command =>
        {
            Invocation tried = Invocation.Of([.. command, "--plugin", plugin, "-s", "protocol=mine"]);
            Assert.Equal(1, tried.Status);
            Assert.Matches(@"plug-in .*mine\.dll: .* throws NotImplementedException at .*\.cs:\d+", tried.Output + tried.Error);
        });
    }

    [Fact]
    public void An_exception_outside_the_rules_is_still_the_plugins()
    {
        Invocation run = Invocation.Of("run", Program, "--plugin", WithOwnCode<ThrowsInToString>(), "-s", "protocol=mine");
        Assert.Equal(70, run.Status);
        Assert.Contains($"plug-in {Mine}: it throws FormatException at Unprintable.ToString (TestProtocols.cs:", run.Error);
    }

    private static string Refused(string path, string cause, params string[] earlier)
    {
        Invocation list = Invocation.Of(["list", "protocols", .. earlier, "--plugin", path]);
        Assert.Equal((64, ""), (list.Status, list.Output));
        Assert.Contains(path, list.Error);
        Assert.Contains(cause, list.Error);
        return list.Error;
    }

    /// <summary>A plug-in that brings its own copy of this assembly, so that the protocol's code is its own.</summary>
    private string WithOwnCode<TProtocol>()
    {
        string tests = typeof(TProtocol).Assembly.Location;
        foreach (string file in (string[])[tests, Path.ChangeExtension(tests, ".pdb")])
            File.Copy(file, _folder[Path.GetFileName(file)]);
        return TinyAssembly.Write(Mine, typeof(TProtocol));
    }
}
