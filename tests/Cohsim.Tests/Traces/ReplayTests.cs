using System.Text;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Traces;
using Cohsim.Protocols;
using Cohsim.Tests.Machines;
using Cohsim.Tests.Support;
using static Cohsim.Tests.Traces.Replays;

namespace Cohsim.Tests.Traces;

public sealed class ReplayTests
{
    private const string Header = "core,op,address,size,delay\n";

    public static TheoryData<string> Protocols => [.. ProtocolCatalogue.All.Select(protocol => protocol.Name)];

    [Fact]
    public void A_hit_takes_its_latency_computing_its_cycles_and_an_instruction_one_unless_it_has_data()
    {
        RunResult serial = Serial("I 0,4\nI 4,4\nL 80,4\nS 80,4\nL 80,4\n", "bus4 cores=1 l1d.latency=3");
        Assert.Equal(1 + 1 + (3 * 3), serial.Stats.Count("time.busy"));
        Assert.Equal(serial.TotalCycles, serial.Stats.Group("time").Values().Sum(share => share.Value));
        Assert.Equal(3 + 0x1b + 3, Extra("0 10\n", "0 14\n2 1b\n1 18\n", "labelled"));
        Assert.Equal(1 + 3 + (3 + 3) + 1, Extra("I 0,4\nS 80,4\n", "I 4,4\nI 8,4\nL 80,4\nI c,4\nM 80,4\nI 10,4\n", "lackey"));
        Assert.Equal(7 + 2 + 3, Extra(Header + "0,i,0,64,0\n0,w,80,8,0\n", "0,i,0,64,7\n0,a,80,8,2\n", "csv"));

        static long Extra(string warming, string more, string format) =>
            Timed(warming + more, "bus4 l1d.latency=3", format).TotalCycles
            - Timed(warming, "bus4 l1d.latency=3", format).TotalCycles;
    }

    [Fact]
    public void An_access_counts_once_for_each_line_that_it_touches()
    {
        foreach (Func<string, RunResult> replay in (Func<string, RunResult>[])[text => Timed(text), text => Serial(text)])
        {
            StatGroup stats = replay("I 103e,4\n L 3c,8\n S 7f,66\n L ffffffffffffffff,1\n").Stats;
            Assert.Equal((4, 1), (stats.Count("accesses"), stats.Count("instructions")));
            Assert.Equal((2, 3, 3), (stats.Count("l1i.readMisses"), stats.Count("l1d.readMisses"), stats.Count("l1d.writes")));
            Assert.Equal(1, replay("0 r 3f\n").Stats.Count("l1d.reads"));
        }
    }

    [Fact]
    public void Addresses_index_the_caches_as_they_are()
    {
        // 8 KB, direct-mapped: 0 and 0x7f0000002000 share a set, and 0x1000 has another.
        const string Machine = "bus4 l1d.size=8KB l1d.ways=1";
        Assert.Equal(3, Serial("0 r 0\n0 r 7f0000002000\n0 r 0\n", Machine).Stats.Count("l1d.readMisses"));
        Assert.Equal(2, Serial("0 r 0\n0 r 7f0000001000\n0 r 0\n", Machine).Stats.Count("l1d.readMisses"));
    }

    // Lines 1, 66 and 2 of two pages, which cores 3 and 2 touch first.
    [Theory]
    [InlineData("interleaved", new long[] { 0, 1, 2, 0 })]
    [InlineData("round-robin", new long[] { 2, 1, 0, 0 })]
    [InlineData("first-touch", new long[] { 0, 0, 1, 2 })]
    public void Each_placement_chooses_the_homes(string placement, long[] lines)
    {
        RunResult result = Serial(
            "3 r ffff800000005040\n2 r 7080\n0 r ffff800000005080\n", $"cores=4 l2.size=8KB home.placement={placement}");
        Assert.Equal(lines, result.Stats.Items("homes").Select(home => home.Count("l2.misses")));
    }

    [Theory]
    [MemberData(nameof(Protocols))]
    public void Running_ahead_and_checking_change_no_statistic(string protocol)
    {
        Random random = new(protocol.Sum(letter => letter));
        bool snoops = protocol.StartsWith("snoop", StringComparison.Ordinal);
        StringBuilder trace = new(Header);
        for (int record = 0; record < 9000; record++)
        {
            // Mostly hits on a core's own lines, and cores of unequal pace, so that the window binds.
            int core = Math.Min(random.Next(6), 3);
            int line = random.Next(12) == 0 ? random.Next(24) : 64 + (core * 2) + random.Next(2);
            char operation = line < 64 ? "rrwwai"[random.Next(6)] : "rrw"[random.Next(3)];
            trace.Append($"{core},{operation},{(line * 64) + random.Next(56):x},{1 << random.Next(line < 64 ? 6 : 4)},");
            trace.Append(random.Next(8) == 0 ? random.Next(30) : 0).Append('\n');
        }

        foreach (string more in (string[])["consistency=sc", "consistency=release l1d.latency=2 home.placement=first-touch"])
        {
            string machine = $"{(snoops ? "bus4" : $"{Guests.MachineFor(protocol)} cores=4 l2.size=8KB")} "
                + $"protocol={protocol} l1d.size=1KB {more}";
            RunResult fast = Replay(machine);
            Assert.Equal((RunOutcome.Exited, 9000), (fast.Outcome, fast.Stats.Count("accesses")));
            Assert.True(fast.Stats.Count("lookAheadWait") > 0);
            Assert.Equal(4 * fast.TotalCycles, fast.Stats.Group("time").Values().Sum(share => share.Value));
            SameStatistics.Assert(Replay($"{machine} run.lockstep=true run.check=true"), fast, machine);
        }

        RunResult Replay(string machine) => TraceReplay.Run(Machine(machine), Piped($"{trace}") with { LookAhead = 1 }).Run;
    }

    [Fact]
    public void A_store_buffer_lets_write_misses_overlap_and_a_serial_replay_says_that_it_has_none()
    {
        const string Stores = "0 w 0\n0 w 40\n0 w 80\n0 w c0\n";
        Assert.True(Timed(Stores, "cores=4 consistency=weak").TotalCycles < Timed(Stores, "cores=4").TotalCycles / 2);
        Assert.Equal(["consistency = weak has no effect on a serial replay"], Serial(Stores, "bus4 consistency=weak").Notices);
    }

    [Fact]
    public void A_store_to_the_last_word_of_all_is_forwarded() => Assert.Equal(
        1,
        Timed("0 w fffffffffffffffc\n0 r ffffffffffffffff\n", "bus4 consistency=weak run.check=true").Stats
            .Count("storeBuffer.forwardedLoads"));

    [Fact]
    public void The_check_finds_a_stale_load()
    {
        MachineSettings machine = new(Machine("cores=3 run.check=true"))
        {
            Protocol = Sabotaged.Mesi(Sabotage.KeepCopyWhenInvalidated),
        };
        using ReplayRun run = new(machine, Piped("0 r 10\n1 r 10\n2 w 10\n0 r 10\n") with { Serial = true }, new());
        Assert.Contains("stale load: core 0", run.Run().Run.Problem);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_access_that_never_ends_is_a_deadlock(bool serial)
    {
        MachineSettings machine = new(Machine("cores=3")) { Protocol = Sabotaged.Mesi(Sabotage.NeverAcknowledge) };
        string trace = Header + "0,r,10,,0\n1,r,10,,1000\n2,w,10,,2000\n";
        using ReplayRun run = new(machine, Piped(trace) with { Serial = serial }, new());
        Assert.Contains("deadlock", run.Run().Run.Problem);
    }

    [Theory]
    [InlineData("0,r,0,8,0\n0,r,0,8,900\n0,r,0,8,200\n", "run.max_cycles=1100", "run.max_cycles = 1100", 2)]
    [InlineData("0,r,0,8,0\n0,r,0,8,9999999999999999999\n", "", "26 days", 1)]
    [InlineData("0,w,0,65536,0\n0,r,10000,8,0\n", "run.check=true run.max_memory=64KB", "run.max_memory = 64KB", 1)]
    public void A_limit_stops_the_replay(string rows, string settings, string problem, int accesses)
    {
        string machine = $"bus4 {settings}";
        foreach (RunResult result in (RunResult[])[Timed(Header + rows, machine), Serial(Header + rows, machine)])
        {
            Assert.Equal((RunOutcome.Failed, 70, accesses), (result.Outcome, result.ExitStatus, result.Stats.Count("accesses")));
            Assert.Contains(problem, result.Problem);
            Assert.All(result.Stats.Group("time").Values(), share => Assert.True(share.Value >= 0));
        }
    }

    [Fact]
    public void What_has_no_effect_is_noticed()
    {
        RunResult result = Timed("r 10 4\nc 10 4\nv 0 0\nr 10 4\n", "bus4 os.quantum=7 run.max_memory=1GB");
        Assert.Equal((1, 2), (result.Stats.Count("l1d.readMisses"), result.Stats.Count("skippedRecords")));
        Assert.Equal(["os.quantum", "run.max_memory", "copy-backs"], result.Notices.Select(notice => notice.Split(' ')[0]));
    }

    [Theory]
    [InlineData("0 r 0\n5 r 0\n11 r 0\n", "standard input:2: the line is for core 5", "cores=12")]
    [InlineData("1: 9 read 1 byte(s) @ 0\n2: 8 read 1 byte(s) @ 0\n3: 7 read 1 byte(s) @ 0\n", "standard input:3: ", "cores=3")]
    public void Too_few_cores_are_refused_with_the_number_that_will_do(string trace, string start, string setting)
    {
        string message = Assert.Throws<InputException>(() => Timed(trace, "bus4 cores=2")).Message;
        Assert.StartsWith(start, message);
        Assert.EndsWith($"-s {setting}", message);
        Assert.Equal(RunOutcome.Exited, Timed(trace, $"bus4 {setting}").Outcome);
    }

    [Fact]
    public void A_core_that_appears_late_waits_only_for_the_block_whose_place_its_own_takes()
    {
        // Core 0 has four blocks. With room for two, the fifth is read in the cycle after core 0 has ended the third.
        string trace = string.Concat(Enumerable.Repeat("0 r 0\n", 4 * 4096)) + "1 r 1000\n";
        long miss = Timed("0 r 0\n").TotalCycles - 1;
        RunResult narrow = TraceReplay.Run(Machine("bus4"), Piped(trace) with { LookAhead = 8192 }).Run;
        Assert.Equal(miss + (3 * 4096) + 1, narrow.Stats.Count("lookAheadWait"));
        Assert.Contains("--look-ahead", Assert.Single(narrow.Notices));
        Assert.Equal(0, Timed(trace).Stats.Count("lookAheadWait"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Once_the_window_is_full_accesses_allocate_nothing(bool serial)
    {
        // Core 1 misses and lags, and the others never appear.
        string text = string.Concat(Enumerable.Repeat("0 r 0\n", 998)) + "1 w 1000\n1 w 9000\n";
        using var pipe = Pipe.Repeating(text, 620);
        (long Accesses, long Bytes) first = default, last = default;
        ReplayRequest request = new(["-"]) { Input = pipe, Serial = serial, LookAhead = 8192 };
        TraceReplay.Run(Machine("bus4 l1d.ways=1"), request, new() { Progress = Note });
        Assert.InRange(last.Accesses - first.Accesses, 580_000, 600_000);

        // Telling of progress allocates a little for each block.
        Assert.InRange(last.Bytes - first.Bytes, 0, 600_000 / 32);

        void Note(long cycles, long accesses)
        {
            last = (accesses, GC.GetAllocatedBytesForCurrentThread());
            if (first.Accesses < 20_000) first = last;
        }
    }

    [Fact]
    public void Scattered_addresses_take_no_frames()
    {
        Random random = new(1);
        ReplayRequest request = Piped(string.Concat(Enumerable.Range(0, 10_000).Select(_ => $"0 w {random.NextInt64():x}\n")));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Equal(10_000, TraceReplay.Run(Machine("bus4"), request).Run.Stats.Count("l1d.writeMisses"));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000 * 400);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_endless_replay_can_be_interrupted(bool serial)
    {
        using CancellationTokenSource stop = new();
        using var endless = Pipe.Repeating(string.Concat(Enumerable.Repeat("0 r 0\n", 1000)), int.MaxValue);
        RunResult result = TraceReplay.Run(
            Machine("bus4"),
            new(["-"]) { Input = endless, Serial = serial, LookAhead = 1 },
            new() { Cancellation = stop.Token, Progress = StopOnceBegun }).Run;
        Assert.Equal(RunOutcome.Interrupted, result.Outcome);
        Assert.InRange(result.Stats.Count("l1d.reads"), 1, result.TotalCycles);

        void StopOnceBegun(long cycles, long accesses)
        {
            if (accesses > 0) stop.Cancel();
        }
    }

    [Fact]
    public void So_can_one_that_waits_for_a_pipe()
    {
        using CancellationTokenSource stop = new();
        TaskCompletionSource released = new();
        using Pipe silent = new(Block());
        ReplayRequest request = new(["-"]) { Input = silent };
        RunResult result = TraceReplay.Run(Machine("bus4"), request, new() { Cancellation = stop.Token }).Run;
        released.SetResult();
        Assert.Equal(RunOutcome.Interrupted, result.Outcome);

        IEnumerable<ReadOnlyMemory<byte>> Block()
        {
            stop.Cancel();
            released.Task.Wait();
            yield break;
        }
    }
}
