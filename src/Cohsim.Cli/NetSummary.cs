using Cohsim.Engine;
using Cohsim.Experiments.Net;
using Cohsim.Machines;
using Cohsim.Networks;
using Cohsim.Networks.BookSim;
using Cohsim.Networks.Traffic;

namespace Cohsim.Cli;

/// <summary>What is printed after a network has run alone: one run's rates and latencies, or a curve's table.</summary>
internal sealed class NetSummary(RunResult result, bool colour) : SummaryText(result, colour)
{
    private static readonly (string Name, string Group)[] Classes =
        [("requests", "requests"), ("reads", "reads"), ("writes", "writes"), ("best effort", "bestEffort"), ("timed", "timed")];

    private bool IsClosed => Stats.Has("requests");

    public static string Of(string machine, NetRequest request, NetResult result, bool colour)
    {
        var summary = new NetSummary(result.Run, colour);
        Settings settings = result.Run.Settings;
        if (request.BookSim is { } configuration) return summary.BookSim(configuration, settings);
        string nodes = settings.Text(MachineSettings.CoresSetting);
        summary.Heading(
            request.Trace ?? $"{settings.Text(TrafficSettings.Pattern)} traffic in {settings.Text(TrafficSettings.Kind)} loop",
            machine,
            $"{nodes} node{(nodes == "1" ? "" : "s")}, {settings.Text(NetworkSettings.Shape)}, "
            + $"{settings.Text(NetworkSettings.Model)} model",
            "finished");
        if (summary.Stats.Has("points")) summary.Curve(summary.IsClosed ? "requests" : "flits", flitsOfRate: 1);
        else if (summary.Stats.Has("cycles")) summary.Point();
        return summary.Text.ToString();
    }

    /// <summary>Four digits, and no exponent.</summary>
    private static string Rate(double rate) => TrafficSettings.Text(double.Parse($"{rate:G4}"));

    private static string Error(StatGroup stats, string group) =>
        stats.Has($"{group}.latencyError") ? $"± {stats.Value($"{group}.latencyError"):N2}" : "";

    private string BookSim(string configuration, Settings keys)
    {
        string shape =
            $"{keys.Text(BookSimKeys.Radix)}-ary {keys.Text(BookSimKeys.Dimensions)}-{keys.Text(BookSimKeys.Topology)}";
        Heading($"{keys.Text(BookSimKeys.Traffic)} traffic", configuration, $"{shape}, BookSim's rules", "finished");
        if (Stats.Has("points"))
            Curve(keys.Get(BookSimKeys.RateUsesFlits) == 1 ? "flits" : "packets", BookSimNetwork.FlitsOfRate(keys));
        else if (Stats.Has("cycles")) BookSimPoint(keys);
        return Text.ToString();
    }

    private void BookSimPoint(Settings keys)
    {
        Row("cycles", $"{Stats.Count("cycles"):N0}", $"{Stats.Count("measuredCycles"):N0} of them measured");
        Row("packets", $"{Stats.Count("packetsDelivered"):N0}", $"measured, with seed {keys.Text(BookSimKeys.Seed)}");
        Row("latency", $"{Stats.Value("packetLatency"):N2}",
            Stats.Count("stable") == 0 ? "cycles so far; BookSim would call this run unstable" : "cycles");
        Row("accepted", Rate(Stats.Value("acceptedFlitRate")), "flits per node and cycle");
        Saturation();
    }

    private void Point()
    {
        long cycles = Stats.Count("cycles"), measured = Stats.Count("measuredCycles"), lost = Stats.Count("packetsDropped");
        Row("cycles", $"{cycles:N0}", cycles == measured ? "all measured" : $"the last {measured:N0} measured");
        Row("packets", $"{Stats.Count("packetsDelivered"):N0}", lost == 0 ? "delivered" : $"delivered, and {lost:N0} lost");
        Latency("latency", "packets");
        Row("accepted", Rate(Stats.Value("acceptedFlitRate")),
            $"flits per node and cycle, of {Rate(Stats.Value("offeredFlitRate"))} offered");
        if (IsClosed)
        {
            Row("completed", Rate(Stats.Value("requests.rate")),
                $"requests per node and cycle, of {Rate(Stats.Value("offeredRequestRate"))} offered; "
                + $"blocked {Figures.Percent(Stats.Value("blocked"), 1)} of the time");
            foreach ((string name, string group) in Classes.Where(one => Stats.Has(one.Group))) Latency(name, group);
        }

        if (Stats.Has("heldBack") && Stats.Count("heldBack") is > 0 and long held)
            Row("held back", $"{held:N0}", $"packets waited for others, for {Stats.Value("heldFor"):N1} cycles on average");
        Saturation();
    }

    private void Saturation()
    {
        bool saturated = Stats.Count("saturated") != 0;
        if (saturated) Row("saturated", "yes", "the network does not keep up");
        else if (Finished) Row("saturated", "no", "the network keeps up");
        Host(Stats.Count("cycles"), "cycles");
    }

    private void Latency(string name, string group) => Row(
        name, $"{Stats.Value($"{group}.latency"):N2}",
        $"{Error(Stats, group)} cycles; deviation {Math.Sqrt(Stats.Value($"{group}.variance")):N1}, ".TrimStart()
        + $"longest {Stats.Value($"{group}.worstHigh"):N0}");

    private void Curve(string things, double flitsOfRate)
    {
        string unit = $"{things} per node and cycle", group = IsClosed ? "requests" : "packets";
        bool saturates = Stats.Has("curve.firstSaturatedRate");
        Row("saturation", saturates ? Rate(Stats.Value("curve.saturationRate")) : "none", saturates
            ? $"{unit}; saturated at {Rate(Stats.Value("curve.firstSaturatedRate"))}"
            : "the network keeps up with every rate tried");
        Row("peak", Rate(Stats.Value("curve.peakThroughput")), $"accepted of {Rate(Stats.Value("curve.peakRate"))} offered");
        Host(Stats.Count("curve.packets"), "packets");

        // BookSim's rules give only a mean.
        bool hasSpread = Stats.Has($"{group}.worstHigh");
        string heading = $"{"offered",12}{"accepted",12}{"latency",12}" + (hasSpread ? $"{"longest",22}" : "");
        Text.Append('\n').Append(Paint(heading, "2")).Append('\n');
        foreach (StatGroup point in Stats.Items("points"))
        {
            double accepted = IsClosed ? point.Value("requests.rate") : point.Value("acceptedFlitRate") / flitsOfRate;
            Text.Append($"{point.Label,12}{Rate(accepted),12}")
                .Append($"{point.Value(IsClosed ? "requests.latency" : "packetLatency"),12:N2}")
                .Append(hasSpread ? $" {Error(point, group),-11}{point.Value($"{group}.worstHigh"),10:N0}" : "")
                .Append(point.Count("saturated") == 0 ? "\n" : $"  {Paint("saturated", "33")}\n");
        }
    }
}
