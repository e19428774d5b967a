namespace Cohsim.Experiments.Models;

/// <summary>
/// The same processors on a split-transaction bus. Barroso and Dubois do not print their model of it; ours takes the address
/// wires and the data wires as an M/M/1 queue each.
/// </summary>
/// <param name="Request">The time of a request on the address wires.</param>
/// <param name="Reply">The time of a line on the data wires.</param>
internal sealed record SplitBusModel(double Request, double Reply) : BlockingProcessors
{
    public double Misses { get; init; }

    public double Invalidations { get; init; }

    public double Writebacks { get; init; }

    public override double MissLatency => MissTime(Time);

    public override double Load => DataUse(Time);

    protected override double Stall(double? time) => (Misses * MissTime(time)) + (Invalidations * RequestTime(time));

    private double MissTime(double? time) =>
        RequestTime(time) + Fetch + (Reply * (1 + (time is null ? 0 : Backlog(DataUse(time.Value)))));

    private double RequestTime(double? time) =>
        Request * (1 + (time is null ? 0 : Backlog(Processors * (Misses + Invalidations + Writebacks) * Request / time.Value)));

    private double DataUse(double time) => Processors * (Misses + Writebacks) * Reply / time;
}
