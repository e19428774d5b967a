namespace Cohsim.Experiments.Models;

/// <summary>
/// The same processors on a split-transaction bus. Barroso and Dubois do not print their model of it; ours takes the wires,
/// which carry both requests and replies, as an M/M/1 queue.
/// </summary>
/// <param name="Request">The time of a request on the wires.</param>
/// <param name="Reply">The time of a line on them.</param>
internal sealed record SplitBusModel(double Request, double Reply) : BlockingProcessors
{
    public double Misses { get; init; }

    public double Invalidations { get; init; }

    public double Writebacks { get; init; }

    public override double MissLatency => MissTime(Time);

    public override double Load => Use(Time);

    private double Work => ((Misses + Writebacks) * (Request + Reply)) + (Invalidations * Request);

    protected override double Stall(double? time) => (Misses * MissTime(time)) + (Invalidations * (Wait(time) + Request));

    private double MissTime(double? time) => Wait(time) + Request + Fetch + Wait(time) + Reply;

    private double Wait(double? time) =>
        time is null ? 0 : Work / ((2 * (Misses + Writebacks)) + Invalidations) * Backlog(Use(time.Value));

    private double Use(double time) => Processors * Work / time;
}
