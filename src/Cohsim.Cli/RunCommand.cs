using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;

namespace Cohsim.Cli;

internal sealed class RunCommand : Command
{
    private readonly OutputOption _json = new("--json", "Write the settings and all statistics");
    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "Print no summary and no progress" };
    private readonly OutputOption _log = new("--log", "Write a line for each instruction, system call and message");
    private readonly OutputOption _record = new("--record", "Write every access as a trace for 'cohsim replay'; .gz compresses");
    private readonly OutputOption _recordPackets = new(
        "--record-packets", "Write every packet as a trace for 'cohsim net --trace'; .gz compresses");

    private readonly MachineOptions _machine;
    private readonly ProgramOptions _programs;
    private readonly LogFilterOptions _logFilter;
    private readonly string[] _guestArguments;
    private readonly StandardStreams _streams;
    private readonly Interruption _interruption;

    public RunCommand(string[] guestArguments, StandardStreams streams, Interruption interruption)
        : base("run", "Run a program on a simulated machine. The program's own arguments follow '--'")
    {
        _guestArguments = guestArguments;
        _streams = streams;
        _interruption = interruption;
        _machine = new MachineOptions(this);
        _programs = new ProgramOptions(this);
        foreach (Option option in new Option[] { _json, _quiet, _record, _recordPackets, _log }) Options.Add(option);
        _logFilter = new LogFilterOptions(this);
        SetAction(Run);
    }

    private int Run(ParseResult arguments)
    {
        MachineFile machine = _machine.Load(arguments);
        List<ProgramFile> files = _programs.Load(arguments, _guestArguments, _streams.Say);
        int[]? split = _programs.Split(arguments);

        List<(string Path, string Role)> inUse =
            [.. machine.Inputs, .. files.Select(file => file.Path).OfType<string>().Distinct().Select(path => (path, "program"))];
        using OutputFile? json = _json.Prepare(arguments, _streams, inUse);
        if (json is not null) inUse.Add((json.Name, "result"));
        using OutputFile? traceTarget = _record.Prepare(arguments, _streams, inUse);
        using TraceFile? trace = traceTarget is null ? null : new TraceFile(traceTarget);
        if (traceTarget is not null) inUse.Add((traceTarget.Name, "trace"));
        using OutputFile? packetTarget = _recordPackets.Prepare(arguments, _streams, inUse);
        using TraceFile? packets = packetTarget is null ? null : new TraceFile(packetTarget);
        if (packetTarget is not null) inUse.Add((packetTarget.Name, "trace of packets"));
        using OutputFile? logTarget = _log.Prepare(arguments, _streams, inUse);
        using LogFile? log = logTarget is null ? null : new LogFile(logTarget);
        LogFilter filter = _logFilter.Read(arguments);
        if (log is null && !filter.IsEmpty) throw new InputException("there is no log to narrow; add --log FILE");
        LogOptions? logOptions = log is null ? null : filter.ToOptions(log, machine.Settings.Get(MachineSettings.CoresSetting));

        bool quiet = arguments.GetValue(_quiet);
        RunOptions options = new() { Log = logOptions, Trace = trace, Packets = packets };
        RunResult result = Simulate(machine.Settings, files, split, options, quiet);

        // The files come first, since a terminal may have gone or may block.
        List<string> failures = [];
        if (log is not null) Attempt(log.Finish, failures);
        if (trace is not null) Attempt(trace.Finish, failures);
        if (packets is not null) Attempt(packets.Finish, failures);
        if (json is not null) Attempt(() => ResultFile.Save(json, files[0].Program, result), failures);
        if (result.Problem is not null) _streams.Say(result.Problem);
        bool colour = _streams is { ErrorIsTerminal: true, AllowsColour: true };
        if (!quiet)
        {
            _streams.PrintError(Summary.Of(ProgramTable.Title(result), _machine.Name(arguments), result, colour));
            _streams.PrintError(ProgramTable.Of(result));
        }

        failures.ForEach(_streams.Say);
        return failures.Count > 0 ? ExitStatus.CouldNotFinish : result.ExitStatus;
    }

    private static void Attempt(Action write, List<string> failures)
    {
        try
        {
            write();
        }
        catch (SimulationException problem)
        {
            failures.Add(problem.Message);
        }
    }

    private RunResult Simulate(Settings settings, List<ProgramFile> files, int[]? split, RunOptions options, bool quiet)
    {
        var progress = new ProgressLine(_streams, TimeProvider.System);
        using var input = new GuestInput(_streams.Input, progress, _interruption.Token);
        Stream error = new GuestOutput(_streams.Error, progress);
        Stream output = _streams is { OutputIsTerminal: true, ErrorIsTerminal: true }
            ? new GuestOutput(_streams.Output, progress)
            : _streams.Output;
        GuestProgram[] programs = [.. files.Select(file => file.Program with { Output = output, Error = error })];
        programs[0] = programs[0] with { Input = input, InputIsTerminal = _streams.InputIsTerminal };
        options = options with
        {
            Cancellation = _interruption.Token,
            Progress = quiet ? null : progress.Update,
            Notice = notice =>
            {
                progress.StartLine();
                _streams.Say(notice);
            },
        };

        _interruption.IsHeeded = true;
        RunResult? result = null;
        try
        {
            result = Simulation.Run(settings, programs, split, options);
        }
        finally
        {
            if (!quiet || result is not { Problem: null }) progress.StartLine();
        }

        if (result.Outcome != RunOutcome.Interrupted && !input.WasCutShort) return result;

        // The message is to cover the "^C" that the terminal echoed.
        if (_streams.ErrorIsTerminal) _streams.PrintError("\r");
        int status = ExitStatus.OfSignal(_interruption.Signal);
        ProgramResult AsInterrupted(ProgramResult one) =>
            one.WasStopped ? one with { Outcome = RunOutcome.Interrupted, ExitStatus = status } : one;
        return result with
        {
            Outcome = RunOutcome.Interrupted,
            ExitStatus = status,
            Programs = [.. result.Programs.Select(AsInterrupted)],
        };
    }
}
