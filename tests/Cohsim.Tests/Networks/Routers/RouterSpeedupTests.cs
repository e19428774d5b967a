using Cohsim.Networks.Routers;

namespace Cohsim.Tests.Networks.Routers;

/// <summary>What speedups and speculation gain, by arithmetic. 72 bytes are 5 flits.</summary>
public sealed class RouterSpeedupTests
{
    // Two routers of four stages, and the link between them. A router's flits leave it when a cycle begins.
    [Theory]
    [InlineData("", 4)]
    [InlineData("router.input_speedup=2 router.output_speedup=2", 4)]
    [InlineData("router.speculative=true", 3)]
    [InlineData("router.internal_speedup=1.5", 3)]
    [InlineData("router.internal_speedup=2", 2)]
    [InlineData("router.internal_speedup=3", 2)]
    [InlineData("router.internal_speedup=3 router.speculative=true", 1)]
    public void A_head_passes_a_router_sooner_and_its_tail_follows_at_the_links_pace(string settings, int router)
    {
        SteppedRig rig = new(2, $"router.routing_delay=1 router.channel_delay=1 router.switch_delay=1 {settings}");
        Assert.Equal((2 * router) + 1, rig.Latency(0, 1, bytes: 16));
        Assert.Equal((2 * router) + 1 + 4, rig.Latency(0, 1, bytes: 72));
    }

    // Two channels of one input hold a packet each, for different outputs.
    [Theory]
    [InlineData("", 5 + 5)]
    [InlineData("router.output_speedup=2", 5 + 5)]
    [InlineData("router.input_speedup=2", 5)]
    [InlineData("router.internal_speedup=2", 5)]
    public void An_input_with_speedup_feeds_two_outputs_at_once(string settings, int cycles) =>
        Assert.Equal(cycles, CyclesToEmpty(settings, (0, 0, 1), (0, 1, 2)));

    // Two inputs want one output, and a third packet waits behind the first. That takes turns with the other, or crosses
    // beside it; then the link's ten flits take as long as the first and the third.
    [Theory]
    [InlineData("", 9 + 5)]
    [InlineData("router.input_speedup=2", 9 + 5)]
    [InlineData("router.output_speedup=2", 5 + 5)]
    public void An_output_with_speedup_frees_two_inputs_at_once(string settings, int cycles) =>
        Assert.Equal(cycles, CyclesToEmpty(settings, (0, 0, 2), (1, 1, 2), (0, 0, 3)));

    // All arbiters start at 0, so input 0 and output 0 win unless another is preferred.
    [Theory]
    [InlineData("InputFirst", 1)]
    [InlineData("OutputFirst", 1)]
    [InlineData("Islip", 0)]
    public void Separable_allocators_prefer_flits_that_do_not_speculate(string kind, int winner)
    {
        Request[] twoInputs = [new() { Input = 0, Outputs = 1 }, new() { Input = 1, Outputs = 1, Note = 1 }];
        Request[] twoOutputs = [new() { Outputs = 0b11, Note = 0b10 }];
        foreach (Request[] requests in (Request[][])[twoInputs, twoOutputs])
            new Allocator(Enum.Parse<AllocatorKind>(kind), rounds: 1, inputs: 2, outputs: 2).MatchPreferring(requests);
        Assert.Equal(winner, Assert.Single(twoInputs, request => request.Granted != Request.Refused).Input);
        Assert.Equal(winner, twoOutputs[0].Granted);
    }

    /// <summary>Holds packets in a crossbar's buffers, lets them go, and times the last, less its switch and link.</summary>
    private static long CyclesToEmpty(string settings, params (int Source, int Class, int Destination)[] packets)
    {
        SteppedRig rig = new(
            4, $"network.topology=crossbar router.channels=2 router.buffer=10 {settings}",
            plan => plan with { Classes = 2, SinkRefuses = true })
        { HasRoom = (_, _) => false };
        foreach ((int source, int @class, int destination) in packets) rig.Send(new(source, 72, @class, 0), destination);
        rig.Run(steps: 50);
        long start = rig.Now;
        rig.HasRoom = (_, _) => true;
        rig.Drain();
        return ((rig.Arrivals.Max(one => one.Time) - start) / 1000) - 2;
    }
}
