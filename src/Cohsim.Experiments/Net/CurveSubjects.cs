using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Networks.BookSim;
using Cohsim.Networks.Traffic;

namespace Cohsim.Experiments.Net;

/// <summary>A network and its traffic, which a <see cref="Curve"/> runs at many rates, on several threads.</summary>
internal interface ICurveSubject
{
    Settings Settings { get; }

    bool IsClosed { get; }

    /// <returns>The result, and the packets that were sent in it.</returns>
    (RunResult Result, long Sent) Run(double rate, Action<long, long> progress, CancellationToken cancellation);

    /// <summary>What a point accepted, in the unit of its rate.</summary>
    double Accepted(StatGroup point);
}

/// <summary>A machine's network, over <c>traffic.rate</c>.</summary>
internal sealed class MachineSubject(Settings settings) : ICurveSubject
{
    public Settings Settings => settings;

    public bool IsClosed { get; } = settings.Get(TrafficSettings.Kind) == Loop.Closed;

    public (RunResult Result, long Sent) Run(double rate, Action<long, long> progress, CancellationToken cancellation)
    {
        NetPoint point = new(settings.With(TrafficSettings.Rate.Key, TrafficSettings.Text(rate)));
        return (point.Run(progress, cancellation), point.Driver.Sent);
    }

    public double Accepted(StatGroup point) => point.Value(IsClosed ? "requests.rate" : "acceptedFlitRate");
}

/// <summary>A BookSim configuration, over <c>injection_rate</c>.</summary>
internal sealed class BookSimSubject(Settings keys) : ICurveSubject
{
    private readonly double _flits = BookSimNetwork.FlitsOfRate(keys);

    public Settings Settings => keys;

    public bool IsClosed => false;

    /// <summary>Runs it to its end, or until it is cancelled.</summary>
    public static RunResult Run(BookSimRun run, CancellationToken cancellation)
    {
        StatGroup stats = run.Run(cancellation);
        return NetPoint.ResultOf(
            run.Settings, cancellation.IsCancellationRequested ? Ending.Interruption(0) : NetPoint.Finished, stats);
    }

    public (RunResult Result, long Sent) Run(double rate, Action<long, long> progress, CancellationToken cancellation)
    {
        BookSimRun run = new(keys.With(BookSimKeys.Rate.Key, TrafficSettings.Text(rate))) { Progress = progress };
        return (Run(run, cancellation), run.Sent);
    }

    public double Accepted(StatGroup point) => point.Value("acceptedFlitRate") / _flits;
}
