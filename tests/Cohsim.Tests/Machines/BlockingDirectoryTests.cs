using Cohsim.Guest.Execution;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;
using static Cohsim.Tests.Machines.HopCounting;

namespace Cohsim.Tests.Machines;

public sealed class BlockingDirectoryTests
{
    private const string Machine = $"protocol=dir-blocking {SlowHops}";

    [Theory]
    [InlineData(true, 3)]
    [InlineData(false, 2)]
    public void A_clean_shared_line_comes_from_its_last_reader_only_with_the_F_state(bool forwardState, int hops)
    {
        AccessRig rig = new($"{Machine} blocking.forward_state={forwardState}");
        Assert.Equal([2, 3, hops], new[] { rig.Read(1, 0), rig.Read(2, 0), rig.Read(3, 0) }.Select(Hops));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 3)]
    public void A_written_line_migrates_to_its_reader(bool migratory, int hopsToWrite)
    {
        AccessRig rig = new($"{Machine} blocking.migratory={migratory}");
        rig.Write(1, 0);
        Assert.Equal((3, hopsToWrite), (Hops(rig.Read(2, 0)), Hops(rig.Write(2, 0))));
    }

    [Fact]
    public void A_line_that_migrated_in_vain_is_shared_by_the_next_reader()
    {
        AccessRig rig = new(Machine);
        rig.Write(1, 0);
        Assert.Equal([3, 3, 0], new[] { rig.Read(2, 0), rig.Read(3, 0), rig.Read(2, 0) }.Select(Hops));
    }

    [Theory]
    [InlineData(true, 1, 0)]
    [InlineData(false, 0, 1)]
    public void A_writer_that_stays_the_owner_writes_again_without_data(bool moving, int forwards, int counts)
    {
        AccessRig rig = new($"{Machine} blocking.migratory=false blocking.moving_owner={moving}");
        rig.Do(1, MemoryOperation.Store, 0, operand: 7);
        Assert.Equal((7UL, 7UL), (rig.Do(2, MemoryOperation.Load, 0), rig.Do(3, MemoryOperation.Load, 0)));
        rig.Write(1, 0);
        Assert.Equal((forwards, counts), (rig.Traffic("FwdGetM").Messages, rig.Traffic("AckCount").Messages));
        Assert.False(rig.System.Caches[2].Holds(0) || rig.System.Caches[3].Holds(0));
    }

    [Fact]
    public void A_second_reader_waits_until_the_first_has_unblocked_the_home() => Assert.Equal(
        [2, 5], new AccessRig(Machine).Time(MemoryOperation.Load, (1, 0), (2, 0)).Select(Hops).Order());

    [Fact]
    public void A_predicted_writer_answers_in_two_hops_and_a_wrong_guess_costs_nothing()
    {
        AccessRig rig = new($"{Machine} blocking.migratory=false blocking.writer_predictor=1024");
        List<long> hops = [];
        foreach (int writer in (int[])[1, 1, 3, 3])
        {
            rig.Write(writer, 0);
            hops.Add(Hops(rig.Read(2, 0)));
        }

        Assert.Equal([3, 2, 3, 2], hops);
    }

    [Theory]
    [InlineData(true, 3)]
    [InlineData(false, 2)]
    public void A_second_reader_learns_of_the_writer_only_if_that_stays_the_owner(bool moving, int hops)
    {
        AccessRig rig = new($"{Machine} blocking.migratory=false blocking.moving_owner={moving} blocking.writer_predictor=1024");
        Assert.Equal([(3, 3), (2, hops)], [Round(), Round()]);

        (long First, long Second) Round()
        {
            rig.Write(1, 0);
            return (Hops(rig.Read(2, 0)), Hops(rig.Read(3, 0)));
        }
    }

    [Fact]
    public void A_borrowed_line_does_not_migrate()
    {
        AccessRig rig = new($"{Machine} blocking.writer_predictor=1024");
        rig.Write(1, 0);
        rig.Read(2, 0);
        rig.Write(1, 0);
        Assert.Equal((2, 3), (Hops(rig.Read(2, 0)), Hops(rig.Write(2, 0))));
    }

    [Fact]
    public void An_entry_for_each_instruction_predicts_more_than_one_for_all()
    {
        Assert.InRange(Lent(entries: 1), 1, Lent(entries: 1024) - 1);

        static long Lent(int entries) => Guests
            .Run(Guests.Workload("radix -n 2048"), $"cores=4 protocol=dir-blocking blocking.writer_predictor={entries}")
            .Result.Stats.Items("network.kinds").Single(kind => kind.Label == "Lent").Count("messages");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Lent_copies_stay_right_in_races(bool moving)
    {
        long revoked = 0;
        for (int seed = 0; seed < 20; seed++)
        {
            Random random = new(seed);
            string machine = RandomAccessTests.RandomMachine("dir-blocking", random);
            AccessRig rig = new($"{machine} blocking.writer_predictor=4 blocking.moving_owner={moving}", frames: 4);
            RandomAccessTests.Fight(rig, random, accesses: 5000);
            revoked += rig.Traffic("Revoke").Messages;
        }

        Assert.True(revoked > 0);
    }

    [Fact]
    public void Prediction_is_exact_however_a_program_is_stepped() =>
        LockstepTests.AssertExact(Guests.Workload("radix -n 2048"), "protocol=dir-blocking blocking.writer_predictor=1024");
}
