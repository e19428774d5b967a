using Cohsim.Guest.Execution;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

public sealed class BlockingDirectoryTests
{
    // Every hop takes as long, and so much longer than all else that a miss's time gives their number.
    private const string Machine =
        "protocol=dir-blocking cores=8 l2.size=0 home.in_memory=true network.topology=fixed network.latency=1000";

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

    [Fact]
    public void Lent_copies_stay_right_in_races()
    {
        long revoked = 0;
        for (int seed = 0; seed < 20; seed++)
        {
            Random random = new(seed);
            string machine = RandomAccessTests.RandomMachine("dir-blocking", random);
            AccessRig rig = new($"{machine} blocking.writer_predictor=4", frames: 4);
            RandomAccessTests.Fight(rig, random, accesses: 5000);
            revoked += rig.Stats().Items("network.kinds").Single(kind => kind.Label == "Revoke").Count("messages");
        }

        Assert.True(revoked > 0);
    }

    [Fact]
    public void Prediction_is_exact_however_a_program_is_stepped() =>
        LockstepTests.AssertExact(Guests.Workload("radix -n 2048"), "protocol=dir-blocking blocking.writer_predictor=1024");

    private static long Hops(long cycles) => cycles / 1000;
}
