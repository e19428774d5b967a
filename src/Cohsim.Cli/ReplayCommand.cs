using System.CommandLine;
using System.Text;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Traces;

namespace Cohsim.Cli;

internal sealed class ReplayCommand : Command
{
    private const int BrokenPipeError = 32, BrokenPipeSignal = 13;

    private readonly Argument<string[]> _traces = new("TRACE")
    {
        Arity = ArgumentArity.OneOrMore,
        Description = "a trace, plain or compressed; a file for each core, or their folder; or - for standard input",
    };

    private readonly Option<string> _format = new("--format")
    {
        HelpName = "NAME",
        Description = $"The traces' format, if it is not to be detected: {TraceFormat.Names}",
    };

    private readonly Option<bool> _serial = new("--serial")
    {
        Description = "Finish each access and its messages before the next, in the file's order",
    };

    private readonly Option<bool> _explain = new("--explain")
    {
        Description = "Print each access's messages and every cache's state; implies --serial",
    };

    private readonly NumberOption _lookAhead = new(
        "--look-ahead", ReplayRequest.UsualLookAhead, ReplayRequest.MostLookAhead,
        "Records of one file by which a core may get ahead of another");

    private readonly OutputOption _json = new("--json", "Write the settings and all statistics");
    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "Print no summary and no progress" };
    private readonly MachineOptions _machine;
    private readonly StandardStreams _streams;
    private readonly Interruption _interruption;

    public ReplayCommand(StandardStreams streams, Interruption interruption)
        : base("replay", "Drive the caches from address traces")
    {
        (_streams, _interruption) = (streams, interruption);
        Arguments.Add(_traces);
        _machine = new(this);
        foreach (Option option in new Option[] { _format, _serial, _explain, _lookAhead, _json, _quiet }) Options.Add(option);
        SetAction(Run);
    }

    private int Run(ParseResult arguments)
    {
        MachineFile machine = _machine.Load(arguments);
        bool explain = arguments.GetValue(_explain), quiet = arguments.GetValue(_quiet);
        ReplayRequest request = new(arguments.GetRequiredValue(_traces))
        {
            Format = arguments.GetValue(_format),
            Serial = explain || arguments.GetValue(_serial) || machine.Recorded(Name, "order") == "serial",
            LookAhead = (int)_lookAhead.Read(arguments, machine.Recorded(Name, "lookAhead")),
            Input = _streams.Input,
        };
        using OutputFile? json = _json.Prepare(
            arguments, _streams, [.. machine.Inputs, .. TraceReplay.FilesOf(request.Traces).Select(path => (path, "trace"))]);

        // Standard output is the result's alone, if that goes there.
        bool aside = json?.Name is "-" or "/dev/stdout";
        ReplayResult result;
        try
        {
            result = Replay(machine.Settings, request, quiet, explain ? (aside ? _streams.Error : _streams.Output) : null);
        }
        catch (IOException gone) when (gone.HResult == BrokenPipeError)
        {
            return ExitStatus.OfSignal(BrokenPipeSignal);
        }

        try
        {
            if (json is not null) ResultFile.Save(json, stream => TraceReplay.WriteJson(stream, request, result));
        }
        finally
        {
            if (result.Run.Problem is not null) _streams.Say(result.Run.Problem);
            bool colour = _streams.AllowsColour && (aside ? _streams.ErrorIsTerminal : _streams.OutputIsTerminal);
            Action<string> print = aside ? _streams.PrintError : _streams.Print;
            if (!quiet) print((explain ? "\n" : "") + ReplaySummary.Of(_machine.Name(arguments), request, result, colour));
        }

        return result.Run.ExitStatus;
    }

    private ReplayResult Replay(Settings settings, ReplayRequest request, bool quiet, Stream? table)
    {
        var line = new ProgressLine(_streams, TimeProvider.System);
        var options = new ReplayOptions
        {
            Cancellation = _interruption.Token,
            Progress = quiet ? null : (cycles, accesses) => line.Update((cycles, accesses), Describe),
            Explain = table is null ? null : Print,
            Notice = notice =>
            {
                line.StartLine();
                _streams.Say(notice);
            },
        };

        _interruption.IsHeeded = true;
        try
        {
            ReplayResult result = TraceReplay.Run(settings, request, options);
            if (result.Run.Outcome != RunOutcome.Interrupted) return result;

            // The message is to cover the "^C" that the terminal echoed.
            if (_streams.ErrorIsTerminal) _streams.PrintError("\r");
            return result with { Run = result.Run with { ExitStatus = ExitStatus.OfSignal(_interruption.Signal) } };
        }
        finally
        {
            line.StartLine();
        }

        static string Describe((long Cycles, long Accesses) done, double seconds) =>
            $"{Figures.Short(done.Cycles)} cycles, {Figures.Short(done.Accesses)} accesses, "
            + $"{Figures.Short(done.Accesses / seconds)} a second, {Figures.Elapsed(seconds)}";

        void Print(string rows)
        {
            line.Erase();
            try
            {
                table.Write(Encoding.UTF8.GetBytes(Spelling.Printable(rows)));
            }
            catch (IOException problem) when (problem.HResult != BrokenPipeError)
            {
                throw new SimulationException($"cannot write the explanation: {HostPath.Reason(problem)}", problem);
            }
        }
    }
}
