using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Protocols;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;
using Cohsim.Tests.Sweeps;

namespace Cohsim.Tests.Networks.Routers;

/// <summary>Programs on routers.</summary>
public sealed class RouterMachineTests
{
    public static TheoryData<string> Protocols =>
    [
        .. Catalogue.Protocols.Select(known => known.Name)
            .Where(name => Guests.TraitsOf(name) is { Snoops: false, Probes: ProbeSenders.None, Order: < MessageOrder.Total }),
    ];

    private static GuestProgram Fft => Guests.Workload("fft -n 64 -p 4");

    [Theory]
    [MemberData(nameof(Protocols))]
    public void A_program_is_right_and_exact(string protocol)
    {
        string machine = $"protocol={protocol} cores=6 network.model=flit";
        GuestRun fast = Guests.Run(Fft, machine), stepped = Guests.Run(Fft, $"{machine} run.lockstep=true run.check=true");
        Assert.Contains("all correct", QemuComparisonTests.Outcome(fast).Output);
        SameStatistics.Assert(fast.Result, stepped.Result, machine);
    }

    [ToolTheory]
    [Trait("Needs", "Tools")]
    [MemberData(nameof(Protocols))]
    public void So_it_is_on_random_routers_with_their_own_clock(string protocol)
    {
        string machine = $"protocol={protocol} cores=6 l1d.size=1KB l2.size=2KB network.model=flit network.topology=torus " +
            $"network.clock=700MHz {RouterPropertyTests.RandomRouter(new(protocol.Sum(letter => letter)))}";
        Assert.Contains("all correct", LockstepTests.AssertExact(Fft, machine).Output);
    }

    [Fact]
    public void A_sweep_finds_its_graph_beside_it_and_runs_again_when_that_changes()
    {
        const string Sweep = "programs = ['./copy in made']\n[set]\ncores = 2\nnetwork.model = 'flit'\n" +
            "network.topology = 'graph'\nnetwork.graph = 'links'";
        using SweepFolder folder = new();
        Assert.True(CyclesWith("link 0 1 1") < CyclesWith("link 0 1 100"));

        int CyclesWith(string graph)
        {
            folder.Write("links", graph);
            return int.Parse(folder.Run(Sweep)[0]["cycles"]);
        }
    }
}
