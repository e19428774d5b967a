using Cohsim.Engine;
using Cohsim.Machines;
using CsCheck;

namespace Cohsim.Tests.Engine;

public sealed class EventQueueTests
{
    private static readonly Component Highest = new(Enum.GetValues<Part>().Max(), MachineSettings.MostCores - 1);

    [Theory]
    [InlineData(500, 3, 1)]
    [InlineData(500, 20_000, 5)]
    [InlineData(333, 3_000_000, 40)]
    [InlineData(500, 2000, 300)]
    [InlineData(1_000_000, 50_000_000, 70)]
    public void Events_come_by_time_component_source_and_then_age(long period, int longestDelay, int pending)
    {
        Random random = new(pending);
        EventQueue queue = new(period);
        SortedSet<(long Time, int Component, int Source, int Payload)> model = [];
        for (int payload = 0; payload < 40_000 || model.Count > 0;)
        {
            while (payload < 40_000 && model.Count < pending)
            {
                long time = queue.Now + (random.Next(2) == 0 ? random.Next(longestDelay) : random.Next(3) * period);
                int component = random.Next(3) * (Highest.Number / 2), source = random.Next(2) * Highest.Number;
                queue.Schedule(time, component, source, payload);
                model.Add((time, component, source, payload++));
            }

            Assert.Equal(model.Count, queue.Count);
            Assert.InRange(queue.QuietUntil, model.Min.Time - period, model.Min.Time);
            Assert.True(queue.TryTake(out int taken, out int takenPayload));
            Assert.Equal((model.Min.Time, model.Min.Component, model.Min.Payload), (queue.Now, taken, takenPayload));
            model.Remove(model.Min);
        }

        Assert.False(queue.TryTake(out _, out _));
        Assert.Equal(EventQueue.Never, queue.QuietUntil);
    }

    [Fact]
    public void A_divisor_agrees_with_division() =>
        Gen.Select(Gen.Long[0, long.MaxValue], Gen.Long[1, 1L << 40]).Sample(
            (dividend, value) =>
                (new Divisor(value).Quotient(dividend), new Divisor(value).Remainder(dividend)) == Math.DivRem(dividend, value),
            iter: 20_000);

    [Fact]
    public void Each_component_has_its_own_random_stream()
    {
        static ulong First(long seed, string component, int index) => new SeededRandom(seed, component, index).Next();
        Assert.Equal(First(1, "l1d", 0), First(1, "l1d", 0));
        Assert.Distinct([First(1, "l1d", 0), First(2, "l1d", 0), First(1, "l1i", 0), First(1, "l1d", 1)]);
    }
}
