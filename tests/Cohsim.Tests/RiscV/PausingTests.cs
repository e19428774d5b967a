using Cohsim.Engine;
using Cohsim.Guest.Execution;

namespace Cohsim.Tests.RiscV;

/// <summary>However a run is cut into turns, the caches must see the same things in the same cycles.</summary>
public sealed class PausingTests
{
    [Theory]
    [InlineData(16, 0)]
    [InlineData(16, 2)]
    [InlineData(32, 1)]
    [InlineData(64, 0)]
    [InlineData(4096, 3)]
    public void Turns_of_any_length_leave_the_same_trace(int lineBytes, int hitDelay)
    {
        TestProgram program = new RandomSequences(seed: lineBytes + hitDelay, count: 150).Program;
        var random = new SeededRandom(1, nameof(PausingTests));

        (ulong[] data, List<string> trace) = Trace(program, lineBytes, hitDelay, core => core.Hart.Run(core.Port));
        Func<FlatCore, Stop>[] others =
        [
            core => Turn(core, limit: 1, horizon: 1),
            core => Turn(core, limit: 1000, horizon: random.Below(2)),
            core => Turn(core, random.Below(12), random.Below(12)),

            // A core that drops a request, as for an interrupt, makes the hart try again.
            core => Turn(core, random.Below(12), random.Below(12)) is var stop && random.Below(2) == 0 ? stop : Stop.Paused,
        ];
        foreach (Func<FlatCore, Stop> turn in others)
        {
            (ulong[] otherData, List<string> otherTrace) = Trace(program, lineBytes, hitDelay, turn);
            Assert.Equal(trace, otherTrace);
            Assert.Equal(data, otherData);
        }
    }

    private static Stop Turn(FlatCore core, int limit, int horizon)
    {
        MemoryPort port = core.Port;
        (port.Limit, port.Horizon) = (port.Cycle + limit, port.Cycle + horizon);
        long[] before = [.. core.DataUse, .. core.CodeUse];
        Stop stop = core.Hart.Run(port);

        Assert.True(port.Cycle <= port.Limit + port.HitDelay);
        Assert.True(stop == Stop.Paused || port.Cycle < port.Limit);
        Assert.True(stop is not (Stop.Access or Stop.Fetch) || port.Cycle < port.Horizon);
        Assert.DoesNotContain(core.DataUse.Concat(core.CodeUse).Except(before), stamp => stamp >= port.Horizon);
        return stop;
    }

    private static (ulong[], List<string>) Trace(TestProgram program, int lineBytes, int hitDelay, Func<FlatCore, Stop> turn)
    {
        List<string> trace = [];
        ulong[] data = program.Run(lineBytes, hitDelay, core =>
        {
            Stop stop = turn(core);
            MemoryPort port = core.Port;
            if (stop == Stop.Paused) return stop;
            trace.Add($"{stop} at {core.Hart.Pc:x} in {port.Cycle}: "
                + $"{port.Instructions} {port.Reads} {port.Writes} {port.Fetches} "
                + $"{port.LastRead:x} {port.Current.Address:x} {port.Previous.Address:x} "
                + $"{string.Join(',', core.DataUse)} {string.Join(',', core.CodeUse)}");
            return stop;
        });
        return (data, trace);
    }
}
