using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Caches;
using Cohsim.Tests.Support;
using static Cohsim.Guest.Execution.MemoryOperation;

namespace Cohsim.Tests.Machines;

/// <summary>The states, transactions and counts of the snooping protocols, on the timed bus.</summary>
public sealed class SnoopingTests
{
    private const string OneLine = "l1d.size=64B l1d.ways=1";

    // A step is "R0", "W2" or "X1" (evict), then the three caches' states of the line, then what crossed the bus.
    [Theory]
    [InlineData("msi", "", "R0: S I I: BusRd Data", "R2: S I S: BusRd Data", "W2: I I M: BusUpgr", "R0: S I S: BusRd Flush",
        "R1: S S S: BusRd Data", "X0: I S S: ", "W0: M I I: BusRdX Data", "W1: I M I: BusRdX Flush", "X1: I I I: BusWB")]
    [InlineData("msi", "snoop.upgrades=false", "R0: S I I: BusRd Data", "R2: S I S: BusRd Data", "W2: I I M: BusRdX Data")]
    [InlineData("mesi", "", "R0: E I I: BusRd Data", "R2: S I S: BusRd Data", "W2: I I M: BusUpgr", "R0: S I S: BusRd Flush",
        "X0: I I S: ", "X2: I I I: ", "R1: I E I: BusRd Data", "W1: I M I: ", "W0: M I I: BusRdX Flush")]
    [InlineData("moesi", "", "R0: E I I: BusRd Data", "W0: M I I: ", "R1: O S I: BusRd Supply", "R2: O S S: BusRd Supply",
        "W0: M I I: BusUpgr", "R1: O S I: BusRd Supply", "W1: I M I: BusUpgr", "R2: I O S: BusRd Supply", "X1: I I S: BusWB",
        "R0: S I S: BusRd Data")]
    [InlineData("berkeley", "", "R0: S I I: BusRd Data", "W0: M I I: BusUpgr", "R1: O S I: BusRd Supply", "X1: O I I: ",
        "W0: M I I: BusUpgr", "W2: I I M: BusRdX Supply", "X2: I I I: BusWB")]
    [InlineData("berkeley", "snoop.silent_evictions=false", "W0: M I I: BusRdX Data", "R1: O S I: BusRd Supply",
        "R2: O S S: BusRd Supply", "X1: O I S: BusDrop DropAck", "X2: M I I: BusDrop DropAck Promote", "W0: M I I: ")]
    [InlineData("dragon", "", "R0: E I I: BusRd Data", "R2: Sc I Sc: BusRd Data", "W2: Sc I Sm: BusUpd", "R0: Sc I Sm: ",
        "R1: Sc Sc Sm: BusRd Supply", "W0: Sm Sc Sc: BusUpd", "X0: I Sc Sc: BusWB", "X1: I I Sc: ", "W2: I I M: BusUpd",
        "W0: Sm I Sc: BusRd BusUpd Supply")]
    [InlineData("dragon", "", "W1: I M I: BusRd Data", "X1: I I I: BusWB", "R0: E I I: BusRd Data", "W0: M I I: ")]
    public void A_line_goes_through_the_textbook_states(string protocol, string settings, params string[] steps)
    {
        AccessRig rig = BusRig.For(protocol, $"{OneLine} {settings}");
        foreach (string step in steps)
        {
            int core = step[1] - '0';

            // The line that pushes this one out is one of the core's own, and is then left out of the traffic.
            string traffic = step[0] == 'X'
                ? Without(rig.Traffic(() => rig.Do(core, Load, (ulong)(core + 1) * 64)), "BusRd", "Data")
                : rig.Traffic(() => rig.Do(core, step[0] == 'R' ? Load : Store, 0, operand: (ulong)step.Length));
            Assert.Equal(step, $"{step[..2]}: {rig.States()}: {traffic}");
        }
    }

    [Theory]
    [InlineData("mesi", "BusRdX BusUpgr Flush", "I M I")]
    [InlineData("moesi", "BusRdX BusUpgr Supply", "I M I")]
    [InlineData("dragon", "BusUpd BusUpd", "Sc Sm I")]
    public void The_loser_of_two_writes_picks_its_request_when_it_gets_the_bus(string protocol, string traffic, string states)
    {
        AccessRig rig = BusRig.For(protocol, "bus.arbitration=priority");
        rig.Read(0, 0);
        rig.Read(1, 0);
        Assert.Equal(traffic, rig.Traffic(() => rig.Time(Store, (0, 0), (1, 8))));
        Assert.Equal(states, rig.States());
        Assert.Equal((1UL, 9UL), (rig.Do(2, Load, 0), rig.Do(2, Load, 8)));
    }

    [Theory]
    [InlineData("msi")]
    [InlineData("moesi")]
    public void A_write_back_whose_line_is_taken_lets_its_grant_pass_and_is_still_counted(string protocol)
    {
        AccessRig rig = BusRig.For(protocol, $"{OneLine} bus.arbitration=priority");
        rig.Write(1, 8);
        Assert.DoesNotContain("BusWB", rig.Traffic(() => rig.Time(Store, (0, 0), (1, 64))), StringComparison.Ordinal);
        StatGroup stats = rig.Stats();
        Assert.Equal(1, stats.Count("cores[1].l1d.writebacks"));
        Assert.Equal(stats.Count("network.bus.transactions") + 1, stats.Count("network.bus.grants"));
        Assert.Equal(stats.Count("network.bus.transactions"), stats.Count("network.broadcasts"));
        Assert.Equal(9UL, rig.Do(0, Load, 8));
    }

    // Core 0 writes, core 1 reads, core 1 writes, core 0 reads; then both evict.
    [Theory]
    [InlineData("msi", 0, 2, 0)]
    [InlineData("mesi", 0, 2, 0)]
    [InlineData("moesi", 1, 2, 0)]
    [InlineData("berkeley", 1, 2, 0)]
    [InlineData("dragon", 1, 1, 1)]
    public void Only_the_owner_writes_back(string protocol, int writebacks, int cacheToCache, int updates)
    {
        AccessRig rig = BusRig.For(protocol, OneLine);
        rig.Write(0, 0);
        rig.Read(1, 0);
        rig.Write(1, 0);
        rig.Read(0, 0);
        string traffic = rig.Traffic(() => rig.Time(Load, (0, 64), (1, 128)));
        StatGroup stats = rig.Stats();
        Assert.Equal(writebacks, traffic.Split(' ').Count(kind => kind == "BusWB"));
        Assert.Equal((0, writebacks), (stats.Count("cores[0].l1d.writebacks"), stats.Count("cores[1].l1d.writebacks")));
        Assert.Equal(cacheToCache, stats.Count("network.bus.cacheToCache"));
        Assert.Equal((updates, updates), (stats.Count("network.bus.updates"), stats.Count("network.bus.copiesUpdated")));
        Assert.Equal(1 - updates, stats.Count("cores[0].l1d.invalidationsReceived"));
        Assert.Equal(writebacks == 0 ? 2 : 1, stats.Count("memory.writes"));
    }

    [Theory]
    [InlineData("mesi")]
    [InlineData("dragon")]
    public void Another_caches_write_drops_a_reservation(string protocol)
    {
        AccessRig rig = BusRig.For(protocol);
        rig.Read(1, 0);
        rig.Do(0, LoadReserved, 0);
        Assert.Equal(1UL, rig.Do(0, StoreConditional, 0, operand: 5));
        rig.Do(0, LoadReserved, 0);
        rig.Write(1, 0);
        Assert.Equal(0UL, rig.Do(0, StoreConditional, 0, operand: 5));
    }

    [Fact]
    public void A_store_conditional_keeps_its_line_however_long_it_waits_for_the_bus()
    {
        // Core 3 gets the bus least, and its store-conditional waits through the misses of cores 1 and 2, far beyond
        // the hold. Meanwhile core 0, which would win any arbitration, wants to write the line.
        AccessRig rig = BusRig.For("dragon", "bus.mode=atomic bus.arbitration=priority");
        rig.Read(0, 0);
        rig.Read(3, 0);
        int[] turns = new int[4];
        bool stored = false;
        rig.Pause = () => 3; // so the others ask while the load-reserved has the bus
        rig.Next = (core, access) =>
        {
            int turn = turns[core]++;
            if (core == 3 && turn == 2) stored = access.Result == 1;
            else if (core == 3) access.Set(turn == 0 ? LoadReserved : StoreConditional, 0, 8);
            else if (turn == 0) Idle(access);
            else access.Set(core == 0 ? Store : Load, (ulong)core * 64, 8);
            return turn < 2;
        };
        rig.Run([0, 1, 2, 3]);
        Assert.True(stored);
        Assert.Equal("Sm I I", rig.States());
    }

    [Theory]
    [InlineData("mesi")]
    [InlineData("dragon")]
    public void A_loop_of_load_reserveds_does_not_starve_a_writer(string protocol)
    {
        AccessRig rig = BusRig.For(protocol);
        rig.Read(1, 0);
        rig.Do(0, LoadReserved, 0);
        int laps = 0, turns = 0;
        rig.Next = (core, access) =>
        {
            if (core == 0) return access.Result == 0 && ++laps < 1000;
            if (++turns < 20) Idle(access); // until the loop is under way
            else access.Set(Store, 0, 8, operand: 1);
            return turns <= 20;
        };
        rig.Run([0, 1]);
        Assert.InRange(laps, 2, 100);
    }

    [Theory]
    [InlineData("protocol=snoop-msi", "network.topology = mesh", "-m bus4")]
    [InlineData("protocol=snoop-msi network.topology=bus", "l2.inclusive = true", "set l2.inclusive=false")]
    [InlineData("protocol=snoop-dragon network.topology=bus l2.size=0 directory.entries=8", "directory.entries = 8", "at 0")]
    public void A_machine_that_cannot_snoop_is_refused_with_one_that_can(string settings, string cause, string cure)
    {
        string message = Assert.Throws<InputException>(() => new AccessRig(settings)).Message;
        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.Contains(cure, message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_preset_is_four_snooping_cores_without_an_L2()
    {
        using MemoryStream output = new();
        RunResult result = Simulation.Run(
            MachineFile.Load("bus4").Settings.With("run.check", "true"), Guests.Workload("fft -n 1024") with { Output = output });
        Assert.Equal((RunOutcome.Exited, 0), (result.Outcome, result.ExitStatus));
        Assert.Equal(4, result.Stats.Items("cores").Count);
        Assert.False(result.Stats.Has("l2"));
        Assert.True(result.Stats.Count("network.bus.cacheToCache") > 0);
    }

    // A store-conditional without a reservation fails at once, and touches nothing.
    private static void Idle(Access access) => access.Set(StoreConditional, 4096, 8);

    private static string Without(string traffic, params string[] kinds) =>
        string.Join(' ', traffic.Split(' ').Where(kind => !kinds.Contains(kind)));
}
