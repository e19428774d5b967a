using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Experiments.Net;
using Cohsim.Experiments.Sweeps;
using Cohsim.Machines;
using Cohsim.Networks.BookSim;

namespace Cohsim.Cli;

internal sealed class NetCommand : Command
{
    private readonly Option<bool> _curve = new("--curve")
    {
        Description = "Measure latency and throughput over the offered rate, and find saturation",
    };

    private readonly Option<string> _rates = new("--rates")
    {
        HelpName = "LIST",
        Description = "The rates of the curve, such as 0.1,0.2,0.3; implies --curve",
    };

    private readonly Option<string> _trace = new("--trace")
    {
        HelpName = "FILE",
        Description = "Replay a netrace file, or what 'cohsim run --record-packets' wrote; - for standard input",
    };

    private readonly Option<string> _bookSim = new("--booksim")
    {
        HelpName = "FILE",
        Description = "Run a BookSim 2 configuration in place of a machine; --set then changes its keys",
    };

    private readonly Option<string[]> _follow = new("--follow")
    {
        HelpName = "N",
        Description = "Print each hop of the packet with this number, from 0; repeatable",
    };

    private readonly NumberOption _jobs = new("--jobs", Environment.ProcessorCount, 1024, "Points of a curve that run at once");
    private readonly OutputOption _json = new("--json", "Write the settings and all statistics");
    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "Print no summary and no progress" };
    private readonly MachineOptions _machine;
    private readonly StandardStreams _streams;
    private readonly Interruption _interruption;

    public NetCommand(StandardStreams streams, Interruption interruption)
        : base("net", "Run the network alone, on synthetic traffic or a trace of packets")
    {
        (_streams, _interruption) = (streams, interruption);
        _machine = new(this);
        Option[] options = [_curve, _rates, _trace, _bookSim, _follow, _jobs, _json, _quiet];
        foreach (Option option in options) Options.Add(option);
        SetAction(Run);
    }

    private int Run(ParseResult arguments)
    {
        string? bookSim = arguments.GetValue(_bookSim);
        MachineFile? machine = bookSim is null ? _machine.Load(arguments) : null;
        Overrides given = _machine.Overrides(arguments);
        if (bookSim is not null && (given, arguments.GetValue(_trace)) is not ({ Machine: null, Plugins: [] }, null))
        {
            throw new InputException(
                "a BookSim configuration is a whole network with its traffic; leave out --machine, --plugin and --trace");
        }

        BookSimFile? configuration = bookSim is null ? null : BookSimFile.Read(bookSim, given.Settings);
        NetRequest request = RequestOf(arguments, machine, configuration) with { BookSim = bookSim };
        List<(string Path, string Role)> inUse = [.. machine?.Inputs ?? [(bookSim!, "BookSim configuration")]];
        if (request.Trace is { } trace and not "-") inUse.Add((trace, "trace"));
        using OutputFile? json = _json.Prepare(arguments, _streams, inUse);

        // Standard output is the result's alone, if that goes there.
        bool aside = json?.Name is "-" or "/dev/stdout", quiet = arguments.GetValue(_quiet);
        Action<string> print = aside ? _streams.PrintError : _streams.Print;
        NetResult result = Simulate(
            options => machine is null
                ? NetRun.RunBookSim(configuration!.Keys, request, options)
                : NetRun.Run(machine.Settings, request, options),
            (int)_jobs.Read(arguments), print, quiet);
        try
        {
            if (json is not null) ResultFile.Save(json, stream => NetRun.WriteJson(stream, request, result));
        }
        finally
        {
            if (result.Run.Problem is not null) _streams.Say(result.Run.Problem);
            bool colour = _streams.AllowsColour && (aside ? _streams.ErrorIsTerminal : _streams.OutputIsTerminal);
            if (!quiet) print(NetSummary.Of(_machine.Name(arguments), request, result, colour));
        }

        return result.Run.ExitStatus;
    }

    /// <summary>A result that is run again brings its trace or its rates, unless the command line has either.</summary>
    private NetRequest RequestOf(ParseResult arguments, MachineFile? machine, BookSimFile? configuration)
    {
        string? trace = arguments.GetValue(_trace);
        string? rates = arguments.GetValue(_rates) ?? (arguments.GetValue(_curve) ? Curve.Chosen : null);
        if (trace is null && rates is null)
            (trace, rates) = (machine?.Recorded(Name, "trace"), machine?.Recorded(Name, "curve") ?? configuration?.Curve);
        Setting<long> number = Setting.Number(_follow.Name, 0, 0, long.MaxValue, "");
        return new()
        {
            Trace = trace,
            Curve = rates is null ? null : Curve.ParseRates(rates),
            Followed = [.. (arguments.GetValue(_follow) ?? []).Select(text => OptionValue.Parse(number, text))],
        };
    }

    private NetResult Simulate(Func<NetOptions, NetResult> run, int jobs, Action<string> print, bool quiet)
    {
        var line = new ProgressLine(_streams, TimeProvider.System);
        var options = new NetOptions
        {
            Cancellation = _interruption.Token,
            Input = _streams.Input,
            Jobs = jobs,
            Progress = quiet ? null : (cycles, packets) => line.Update((cycles, packets), Describe),
            Print = text =>
            {
                line.Erase();
                print(text);
            },
            Notice = notice =>
            {
                line.StartLine();
                _streams.Say(notice);
            },
        };

        _interruption.IsHeeded = true;
        try
        {
            NetResult result = run(options);
            if (result.Run.Outcome != RunOutcome.Interrupted) return result;

            // The message is to cover the "^C" that the terminal echoed.
            if (_streams.ErrorIsTerminal) _streams.PrintError("\r");
            return result with { Run = result.Run with { ExitStatus = ExitStatus.OfSignal(_interruption.Signal) } };
        }
        finally
        {
            line.StartLine();
        }

        static string Describe((long Cycles, long Packets) done, double seconds) =>
            $"{Figures.Short(done.Cycles)} cycles, {Figures.Short(done.Packets)} packets, "
            + $"{Figures.Short(done.Packets / seconds)} a second, {Figures.Elapsed(seconds)}";
    }
}
