using System.Text.Json;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Rings;

namespace Cohsim.Tests.Checking;

public sealed class RingCheckTests
{
    [Theory]
    [InlineData("0:a,2:a", "")]
    [InlineData("0:a,0:a", "")]
    [InlineData("0:am", "")]
    [InlineData("1:w:2,3:w:2,0", "")]
    [InlineData("0:w,1", "aap.nodes=6")]
    public void Small_rings_are_proved(string ports, string settings) => AssertProved(ports, settings);

    [LongTheory]
    [InlineData("0:a,1:a", "")]
    [InlineData("0:am,2:a", "")]
    [InlineData("0:am,0:am", "")]
    [InlineData("0:wcm,0:wc", "")]
    [InlineData("0:a:1,0:a:2,0:a:0", "")]
    [InlineData("0:a:1,0:a:2,2:a:0", "")]
    [InlineData("0:c:1,1:w:0,2:w:1", "")]
    [InlineData("0:a,3:a", "aap.nodes=6")]
    [InlineData("1:w:2,5:w:2,0", "aap.nodes=6")]
    public void Larger_rings_are_proved(string ports, string settings) => AssertProved(ports, settings);

    [Theory]
    [InlineData("0:wc,0:wc", "aap.swap=false", "Deadlock", "takes no command until it can send")]
    [InlineData("0:wm,0:wm", "aap.overtaking=false", "Deadlock", "responses to send")]
    [InlineData("0:wm,2", "aap.response_share=0", "Deadlock", "has 2 of its 2 slots full")]
    [InlineData("0:a,1:a", "aap.detour=false", "Deadlock", "is kept until the emergency ends")]
    [InlineData("0:c:1,1:w:0,2:w:1", "aap.detour=false aap.keep_hole=false", "Deadlock", "stamped")]
    [InlineData("1:w:2,3:w:2,0", "aap.twin_guard=false", "Deadlock", "has counted past it")]
    [InlineData("0:w,1", "aap.nodes=6 aap.generation_counts=false", "Order", "the clockwise ring: write 0.0>1.0")]
    public void Each_safeguard_is_needed(string ports, string settings, string fault, string ending)
    {
        RingResult result = Check(ports, settings);
        Assert.Equal((Verdict.Violated, fault), (result.Verdict, $"{result.Counterexample?.Fault}"));
        Assert.Contains(ending, string.Join('\n', result.Counterexample!.Ending));
    }

    [Fact]
    public void Two_ports_need_no_detour_if_a_hole_without_a_use_is_given_up() =>
        AssertProved("0:a,1:a", "aap.detour=false aap.keep_hole=false");

    [Fact]
    public void Starvation_is_reported_apart_from_the_verdict()
    {
        Assert.False(Check("0:w,1", "").CanStarve);

        // Two local ports that go first can keep a third one's port-out quelet from the ring for ever.
        RingResult result = Check("0:w:1,0,2:w:1", "aap.priority=local");
        Assert.Equal((Verdict.Verified, true), (result.Verdict, result.CanStarve));
        RingTrace trace = result.Starvation!;
        Assert.StartsWith("no command 2.0>0.1 arrives", trace.Problem);
        string[] loop = [.. trace.Events.Skip(trace.LoopsFrom!.Value - 1).SelectMany(step => step.Actions)];
        Assert.Contains("write 0.0>0.1 reaches port 0.1", loop);
        Assert.DoesNotContain("write 2.0>0.1 reaches port 0.1", loop);
    }

    /// <summary>These machines are too large to search whole.</summary>
    [Theory]
    [InlineData("0:amm,0:amm,0:amm,1:amm,1:amm", "")]
    [InlineData("0:am,1:am,2:am,3:am,4:am", "aap.nodes=6")]
    [InlineData("0:a,0:a,2:a,5:a,5:a", "aap.nodes=8 aap.priority=local")]
    [InlineData("0:wcmm,1:wcmm,1:wcr,4:wcmm", "aap.nodes=10")]
    public void Larger_machines_keep_order_and_drain_all_along_a_random_walk(string ports, string settings)
    {
        RingRequest request = new() { Ports = PortRole.ParseAll(ports), Queue = 2 };
        RingMachine machine = new(request.ShapeIn(Guests.SettingsOf(settings)), request);
        Random random = new(ports.Length);
        for (int walk = 0; walk < 40; walk++)
        {
            for (int step = random.Next(400); step > 0; step--) Step(random.Next());
            for (int step = 0; step < 5000 && !machine.IsEmpty; step++) Step(0);
            Assert.True(machine.IsEmpty);
        }

        void Step(int action)
        {
            machine.Step(action);
            Assert.Null(RingModel.Overtaker(machine));
        }
    }

    [Fact]
    public void Choices_are_enumerated_once_each_though_later_questions_depend_on_earlier_answers()
    {
        Choices choices = new();
        List<string> seen = [];
        for (int action = 0; action >= 0; action = choices.Next())
        {
            choices.Follow(action);
            int first = choices.Choose(3);
            seen.Add($"{first}{choices.Choose(first + 1)}");
        }

        Assert.Equal(["00", "10", "11", "20", "21", "22"], seen);
    }

    [Fact]
    public void The_command_gives_the_trace_in_words_and_in_json_and_can_run_it_again()
    {
        using var folder = new Folder();
        var run = Invocation.Of("check", "aap-ring", "--ports", "0:wc,0:wc", "-s", "aap.swap=false", "--json", folder["r.json"]);
        Assert.Equal((1, ""), (run.Status, run.Error));
        Assert.StartsWith("aap-ring: violated\n", run.Output);
        JsonElement json = JsonElement.Parse(File.ReadAllText(folder["r.json"]));
        Assert.Equal(("violated", "deadlock"), ($"{json.GetProperty("verdict")}", $"{json.GetProperty("violation")}"));
        string states = $"{json.GetProperty("states").GetInt64():N0} states";
        Assert.Contains(states, run.Output);
        Assert.Contains(json.GetProperty("counterexample")[0].GetProperty("actions")[0].GetString()!, run.Output);

        Assert.Contains(states, Invocation.Of("check", "aap-ring", "-m", folder["r.json"]).Output);
        Assert.Equal(0, Invocation.Of("check", "aap-ring", "-m", folder["r.json"], "-s", "aap.swap=true").Status);
    }

    [Theory]
    [InlineData("aap-ring --caches 2", 64, "--caches does not apply to aap-ring")]
    [InlineData("aap-ring --table", 64, "--table does not apply to aap-ring")]
    [InlineData("dir-msi --queue 2", 64, "--queue does not apply to a protocol")]
    [InlineData("aap-rnig", 64, "did you mean 'aap-ring'?")]
    [InlineData("aap-ring --ports 0:x,1", 64, "the letters are")]
    [InlineData("aap-ring --ports 0:w:7,1", 64, "targets are digits from 0 to 1")]
    [InlineData("aap-ring --ports 0,1", 64, "no port issues anything")]
    [InlineData("aap-ring --ports 0:w,0,0,0", 64, "at most 3 ports")]
    [InlineData("aap-ring --ports 0:w,5 -s aap.nodes=4", 64, "names node 5")]
    [InlineData("aap-ring --ports 0:w,2147483647", 64, "nodes are numbered from 0 to 127")]
    [InlineData("aap-ring --max-memory 1MB --json -", 70, "raise --max-memory")]
    [InlineData("aap-ring --ports 0:w,1 -s aap.ports=2", 0, "has no effect")]
    public void What_cannot_be_checked_is_named(string arguments, int status, string message)
    {
        var run = Invocation.Of(["check", .. arguments.Split(' ')]);
        Assert.Equal(status, run.Status);
        Assert.Contains(message, run.Error);
    }

    private static RingResult Check(string ports, string settings) =>
        RingChecker.Run(Guests.SettingsOf(settings), new() { Ports = PortRole.ParseAll(ports), Search = new() { Threads = 1 } });

    private static void AssertProved(string ports, string settings)
    {
        RingResult result = Check(ports, settings);
        Assert.True(result.Verdict == Verdict.Verified, RingText.Of(result));
    }
}
