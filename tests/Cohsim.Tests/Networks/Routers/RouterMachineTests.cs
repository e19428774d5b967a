using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;
using Cohsim.Tests.Sweeps;

namespace Cohsim.Tests.Networks.Routers;

/// <summary>Programs on routers.</summary>
public sealed class RouterMachineTests
{
    public static TheoryData<string> Protocols =>
        [.. Catalogue.Protocols.Where(known => !known.Traits.Snoops).Select(known => known.Name)];

    [Theory]
    [MemberData(nameof(Protocols))]
    public void A_program_is_right_and_exact(string protocol)
    {
        GuestProgram fft = Guests.Workload("fft -n 64 -p 4");
        string machine = $"protocol={protocol} cores=6", expected = Guests.Run(fft, machine).Output;
        string flit = $"{machine} network.model=flit";
        string other = $"{flit} network.topology=torus network.clock=700MHz l1d.size=1KB l2.size=2KB " +
            RouterPropertyTests.RandomRouter(new(protocol.Sum(letter => letter)));
        foreach (string settings in new[] { flit, other })
            Assert.Equal((0, expected), QemuComparisonTests.Outcome(LockstepTests.AssertExact(fft, settings)));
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
