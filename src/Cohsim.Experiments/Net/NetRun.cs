using System.Diagnostics;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Traces;
using Cohsim.Networks.BookSim;
using Cohsim.Networks.Traffic;

namespace Cohsim.Experiments.Net;

/// <summary>What <c>cohsim net</c> does.</summary>
internal sealed class NetRun
{
    private readonly NetRequest _request;
    private readonly NetOptions _options;
    private readonly List<string> _notices = [];

    private NetRun(NetRequest request, NetOptions options)
    {
        (_request, _options) = (request, options);
        if (request is { Curve: not null, Trace: not null })
            throw new InputException("a trace has its own rate, so it gives no curve; leave out one of the two");
        if (request is { Curve: not null, Followed.Count: > 0 })
        {
            Setting rate = request.BookSim is null ? TrafficSettings.Rate : BookSimKeys.Rate;
            throw new InputException($"packets can be followed in one run, but not in a curve; set {rate.Key} in place of it");
        }
    }

    /// <summary>Equal inputs give equal statistics, however many jobs there are.</summary>
    /// <exception cref="InputException">The request, the settings or the trace is bad, however far into it.</exception>
    public static NetResult Run(Settings settings, NetRequest request, NetOptions options)
    {
        long start = Stopwatch.GetTimestamp();
        NetRun run = new(request, options);
        NetResult result = request.Trace is { } path ? run.Replay(settings.Tracked(), path)
            : request.Curve is { } rates ? new(run.DrawCurve(settings, rates))
            : new(run.RunOnce(settings.Tracked(), trace: null));
        return result with
        {
            Run = result.Run with { Notices = run._notices, HostSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds },
        };
    }

    /// <summary>Runs the keys of <see cref="NetRequest.BookSim"/>, which are the result's settings.</summary>
    /// <exception cref="InputException">They do not go together, or the request is bad.</exception>
    public static NetResult RunBookSim(Settings keys, NetRequest request, NetOptions options)
    {
        long start = Stopwatch.GetTimestamp();
        NetRun run = new(request, options);
        BookSimRun bookSim = new(keys) { Progress = options.Progress };
        if (request.Followed.Count > 0) bookSim.Follow(request.Followed, options.Print);
        foreach (string unread in keys.Unread()) run.Notice(unread);
        RunResult result = request.Curve is { } rates
            ? new Curve(new BookSimSubject(keys), options).Run(rates)
            : BookSimSubject.Run(bookSim, options.Cancellation);
        foreach (long number in bookSim.Unseen) run.Notice($"no packet had the number {number}, so none was followed");
        return new(result with { Notices = run._notices, HostSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds });
    }

    /// <summary>Builds the network and opens the trace, for the notices and the statistics that a run would have.</summary>
    /// <exception cref="InputException">It could not run.</exception>
    public static RunResult Sample(Settings settings, NetRequest request)
    {
        using IPacketTrace? trace = request.Trace is null ? null : PacketTraceFile.Open(request.Trace, Stream.Null, default);
        settings = Fitted(settings.Tracked(), trace?.Nodes, request.Trace);
        RunResult sample = new NetPoint(settings, trace).Sample();
        if (request.Curve is null) return sample with { Notices = [.. settings.Unread()] };

        Curve.AddSample(sample.Stats);
        Setting rate = TrafficSettings.Rate;
        string unused = $"{rate.Key} = {settings.Text(rate)} has no effect on a curve, which has rates of its own";
        bool isSet = settings.Tracked().Unread().Any(sentence => sentence.StartsWith(rate.Key + " ", StringComparison.Ordinal));
        return sample with { Notices = isSet ? [unused, .. settings.Unread()] : [.. settings.Unread()] };
    }

    public static void WriteJson(Stream stream, NetRequest request, NetResult result)
    {
        RunResult run = result.Run;
        ResultJson.Write(stream, "net", run.Settings, run.HostSeconds, json =>
        {
            if (request.BookSim is not null) json.WriteString("booksim", request.BookSim);
            if (request.Trace is not null)
            {
                json.WriteString("trace", request.Trace);
                json.WriteString("traceFormat", result.TraceFormat);
            }

            if (request.Curve is { } rates)
                json.WriteString("curve", rates.Count == 0 ? Curve.Chosen : string.Join(',', rates.Select(TrafficSettings.Text)));
            json.WriteString("outcome", run.Outcome == RunOutcome.Exited ? "finished" : Spelling.Hyphenate($"{run.Outcome}"));
            json.WriteBoolean("complete", run.Outcome == RunOutcome.Exited);
            json.WriteNumber("exitStatus", run.ExitStatus);
            json.WriteString("problem", run.Problem);
            ResultJson.WriteList(json, "notices", run.Notices);
            json.WritePropertyName("stats");
            StatisticsJson.Write(json, run.Stats);
        });
    }

    private static Settings Fitted(Settings settings, int? needed, string? path)
    {
        Setting<int> cores = MachineSettings.CoresSetting;
        if (needed is not { } nodes) return settings;
        if (settings.IsUnset(cores)) return settings.WithDefault(cores.Key, $"{nodes}", path ?? "");
        return settings.Get(cores) >= nodes
            ? settings
            : throw settings.Refuse($"the trace has {nodes} nodes; add -s cores={nodes}", cores);
    }

    private NetResult Replay(Settings settings, string path)
    {
        try
        {
            using IPacketTrace trace = PacketTraceFile.Open(path, _options.Input, _options.Cancellation);
            return new(RunOnce(Fitted(settings, trace.Nodes, path), trace), trace.Format);
        }
        catch (OperationCanceledException)
        {
            return new(NetPoint.ResultOf(settings, Ending.Interruption(0), new()));
        }
    }

    private RunResult RunOnce(Settings settings, IPacketTrace? trace)
    {
        NetPoint point = new(settings, trace);
        if (_request.Followed.Count > 0) point.Driver.Follow(_request.Followed, _options.Print);
        foreach (string unread in settings.Unread()) Notice(unread);
        RunResult result = point.Run(_options.Progress, _options.Cancellation);
        foreach (long number in point.Driver.Follower?.Unseen ?? [])
            Notice($"no packet had the number {number}, so none was followed; {point.Driver.Sent} were sent");
        NoticeStarvation(result.Stats, "");
        return result;
    }

    private RunResult DrawCurve(Settings settings, IReadOnlyList<double> rates)
    {
        // This refuses bad settings once, and not in each thread.
        foreach (string notice in Sample(settings, _request).Notices) Notice(notice);
        RunResult result = new Curve(new MachineSubject(settings), _options).Run(rates);
        foreach (StatGroup point in result.Stats.Has("points") ? result.Stats.Items("points") : [])
            NoticeStarvation(point, $"at the rate {point.Label}, ");
        return result;
    }

    private void NoticeStarvation(StatGroup stats, string where)
    {
        if (stats.Has("starved") && stats.Count("starved") > 0)
        {
            Notice($"{where}nodes starved until traffic.batch_limit; mean latencies include their waits, "
                + "but worst cases, variances, histograms and the network's own delays do not");
        }
    }

    private void Notice(string text)
    {
        _notices.Add(text);
        _options.Notice?.Invoke(text);
    }
}
