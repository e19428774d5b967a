using Cohsim.Engine;
using Cohsim.Tests.Support;

namespace Cohsim.Tests;

/// <summary>Each workload shares as its algorithm says. The caches hold all data, so no eviction hides a copy.</summary>
public class WorkloadSharingTests
{
    [Theory]
    [InlineData("solve1")]
    [InlineData("solve2")]
    public void Solve_fetches_X_into_every_cache_and_each_write_invalidates_all_others(string variant)
    {
        // Nilsson and Stenström's Solve: 256 elements of 4 bytes are 64 lines, and each of 16 cores misses on them all.
        StatGroup stats = Measure($"solve -n 256 -t 1 -k {variant}", "cores=16 line=16");
        Assert.Equal(64, stats.Count("sharing.widelyRead.lines"));
        Assert.Equal(64 * 16, stats.Count("sharing.widelyRead.misses"));
        Assert.Equal(64, Writes(stats, copies => copies == 15));
        Assert.Equal(64, Writes(stats, copies => copies > 0));
    }

    [Theory]
    [InlineData("mp3d -n 500 -t 3 -x 6 -y 5 -z 4")]
    [InlineData("water -n 27 -t 1 --accumulate pair")]
    [InlineData("cholesky -n 5")]
    public void Most_communication_is_migratory_and_nine_writes_in_ten_invalidate_one_copy(string command)
    {
        // As Nilsson and Stenström found of MP3D and Water at this line size, and as follows from updates under a lock.
        StatGroup stats = Measure(command, "cores=8 line=16");
        Assert.InRange(Share(stats, "migratory"), 0.5, 1);
        Assert.InRange((double)Writes(stats, copies => copies == 1) / Writes(stats, copies => copies > 0), 0.9, 1);
    }

    [Fact]
    public void Logic_passes_elements_and_queues_among_all_cores()
    {
        // The wiring is random, so nine tenths of a core's events need at least 6 of the 7 others.
        StatGroup stats = Measure("logic -n 64 -d 4 -t 4", "cores=8 line=16");
        Assert.InRange(Share(stats, "migratory"), 0.5, 1);
        Assert.InRange(stats.Value("sharing.partners"), 6, 7);
    }

    [Fact]
    public void Water_has_positions_that_half_the_cores_read_and_forces_that_migrate()
    {
        // A molecule meets the half before it, which belongs to at most 4 other cores of 8.
        StatGroup stats = Measure("water -n 64 -t 1", "cores=8 line=16");
        Assert.InRange(Share(stats, "widelyRead"), 0.25, 0.75);
        Assert.InRange(Share(stats, "migratory"), 0.25, 0.75);
        Assert.Equal(0, Writes(stats, copies => copies > 4));
    }

    [Fact]
    public void Lu_writes_only_its_own_blocks_and_sends_each_along_a_row_or_column_of_cores()
    {
        // A block is written before anyone else reads it, and a core of a 4 by 4 grid has 3 + 3 others in its row and column.
        StatGroup stats = Measure("lu -n 64 -b 8", "cores=16");
        Assert.Equal(0, Writes(stats, copies => copies > 0));
        Assert.Equal(1, Share(stats, "widelyRead") + Share(stats, "producerConsumer"), 9);
        Assert.InRange(stats.Value("sharing.partners"), 3, 6);
        Assert.Equal(0, stats.Count("sharing.falseSharingMisses"));
    }

    [Fact]
    public void Lu_by_rows_shares_falsely_when_a_block_is_narrower_than_a_line()
    {
        StatGroup stats = Measure("lu -n 32 -b 4 --layout rows", "cores=4");
        Assert.True(2 * stats.Count("sharing.falseSharingMisses") > stats.Count("sharing.communicationMisses"));
    }

    [Fact]
    public void Ocean_talks_to_its_neighbours()
    {
        // A core of a 4 by 4 grid has 2 to 4 neighbours.
        StatGroup stats = Measure("ocean -n 34 -t 1 -d 1", "cores=16 line=16");
        Assert.InRange(stats.Value("sharing.partners"), 2, 4);
        Assert.InRange(Share(stats, "producerConsumer"), 0.5, 1);
    }

    [Fact]
    public void Barnes_has_more_communication_on_widely_read_lines_than_on_any_other_kind()
    {
        StatGroup stats = Measure("barnes -n 100 -t 2", "cores=8 line=16");
        Assert.All(
            (string[])["migratory", "producerConsumer", "otherReadWrite"],
            pattern => Assert.True(Share(stats, "widelyRead") > Share(stats, pattern), pattern));
        Assert.NotEqual(0, Writes(stats, copies => copies == 7));
    }

    [Fact]
    public void Raytrace_misses_mostly_on_a_scene_that_nobody_writes()
    {
        StatGroup stats = Measure("raytrace -n 12 -s 100", "cores=4");
        Assert.True(2 * stats.Count("sharing.readOnly.misses") > stats.Count("sharing.misses"));
    }

    [Fact]
    public void Gups_misses_unless_the_line_was_last_its_own()
    {
        // A random line was last written by another of 8 cores 7 times in 8. Three deviations of that count are 63.
        StatGroup stats = Measure("gups -n 8192 -t 4000", "cores=8");
        Assert.InRange(stats.Count("l1d.writeMisses"), 3500 - 63, 3500 + 63);
    }

    [Fact]
    public void Migratory_records_are_in_one_cache_at_a_time()
    {
        StatGroup stats = Measure("migratory -n 8 -w 16 -t 400 -o 5", "cores=8");
        Assert.Equal(8 * 2, stats.Count("sharing.migratory.lines"));
        Assert.Equal(0, Writes(stats, copies => copies > 1));
    }

    [Fact]
    public void A_consumer_misses_once_on_each_line_of_each_message()
    {
        // 200 messages of 4 lines, and at most one miss each on the flags that say full and empty.
        StatGroup stats = Measure("producer-consumer -n 200 -w 32 -o 5", "cores=8");
        Assert.InRange(stats.Count("sharing.producerConsumer.communicationMisses"), 200 * 4, 200 * 6);
        Assert.Equal(1, Share(stats, "producerConsumer"));
    }

    [Fact]
    public void A_widely_read_line_is_fetched_by_all_others_after_each_write()
    {
        // 8 lines, 5 rounds and 7 other cores. The first round's writes find no copies.
        StatGroup stats = Measure("widely-read -n 64 -t 5", "cores=8");
        Assert.Equal(8 * 5 * 7, stats.Count("sharing.widelyRead.communicationMisses"));
        Assert.Equal(8 * 4, Writes(stats, copies => copies == 7));
    }

    [Fact]
    public void False_sharing_is_all_the_communication_until_it_is_padded_away()
    {
        StatGroup packed = Measure("false-sharing -n 800", "cores=8");
        Assert.InRange(packed.Count("sharing.falseSharingMisses"), 400, 2 * 800);
        Assert.Equal(packed.Count("sharing.communicationMisses"), packed.Count("sharing.falseSharingMisses"));
        Assert.Equal(0, Measure("false-sharing -n 800 --spacing 64", "cores=8").Count("sharing.communicationMisses"));
    }

    [Theory]
    [InlineData("locks -n 160 -o 0 -k mcs", true)]
    [InlineData("locks -n 160 -o 0 -k clh", true)]
    [InlineData("locks -n 160 -o 0 -k array", true)]
    [InlineData("locks -n 160 -o 0 -k ticket", false)]
    [InlineData("barriers -n 40 -k dissemination", true)]
    [InlineData("barriers -n 40 -k tournament", true)]
    [InlineData("barriers -n 40 -k tree -r 2", true)]
    [InlineData("barriers -n 40 -k central", false)]
    public void Only_a_central_lock_or_barrier_has_all_waiters_spin_on_one_line(string command, bool scalable)
    {
        // A central one has such a write in most turns; the others only at the two barriers around the region.
        StatGroup stats = Measure(command, "cores=8");
        long crowded = Writes(stats, copies => copies >= 5)
            + Writes(stats, copies => copies >= 5, "sharing.synchronization.copiesInvalidated");
        Assert.Equal(scalable, crowded < 10);
    }

    private static StatGroup Measure(string command, string machine)
    {
        GuestRun run = Guests.Run(Guests.Workload(command), $"{machine} l1d.size=256KB run.sharing=true");
        Assert.Equal(0, run.Result.ExitStatus);
        return run.Result.Stats;
    }

    private static double Share(StatGroup stats, string pattern) =>
        (double)stats.Count($"sharing.{pattern}.communicationMisses") / stats.Count("sharing.communicationMisses");

    private static long Writes(StatGroup stats, Func<long, bool> copies, string path = "sharing.copiesInvalidated") =>
        stats.Histogram(path).Buckets().Where(bucket => copies(bucket.From)).Sum(bucket => bucket.Count);
}
