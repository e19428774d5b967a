using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;

namespace Cohsim.Cli;

internal sealed class RunCommand : Command
{
    private readonly Argument<string> _program = new("PROGRAM")
    {
        Description = "a bundled workload such as fft, or a RISC-V Linux ELF file",
    };

    private readonly OutputOption _json = new("--json", "Write the settings and all statistics");

    private readonly Option<string> _sysroot = new("--sysroot")
    {
        HelpName = "DIR",
        Description = "Where a dynamically linked program finds its libraries; read-only",
    };

    private readonly Option<string[]> _directories = new("--dir")
    {
        HelpName = "DIR",
        Description = "A directory that the program may use besides the current one; repeatable",
    };

    private readonly Option<string[]> _environment = new("--env")
    {
        HelpName = "KEY=VALUE",
        Description = "A variable for the program, which sees no others; repeatable",
    };

    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "Print no summary and no progress" };
    private readonly OutputOption _log = new("--log", "Write a line for each instruction, system call and message");
    private readonly OutputOption _record = new("--record", "Write every access as a trace for 'cohsim replay'; .gz compresses");

    private readonly MachineOptions _machine;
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
        Arguments.Add(_program);
        _machine = new MachineOptions(this);
        foreach (Option option in new Option[] { _json, _sysroot, _directories, _environment, _quiet, _record, _log })
            Options.Add(option);
        _logFilter = new LogFilterOptions(this);
        SetAction(Run);
    }

    private int Run(ParseResult arguments)
    {
        MachineFile machine = _machine.Load(arguments);
        var file = ProgramFile.Load(arguments.GetRequiredValue(_program), _streams.Say);
        GuestProgram program = WithSurroundings(file.Program, arguments);

        List<(string Path, string Role)> inUse = [.. machine.Inputs];
        if (file.Path is not null) inUse.Add((file.Path, "program"));
        using OutputFile? json = _json.Prepare(arguments, _streams, inUse);
        if (json is not null) inUse.Add((json.Name, "result"));
        using OutputFile? traceTarget = _record.Prepare(arguments, _streams, inUse);
        using TraceFile? trace = traceTarget is null ? null : new TraceFile(traceTarget);
        if (traceTarget is not null) inUse.Add((traceTarget.Name, "trace"));
        using OutputFile? logTarget = _log.Prepare(arguments, _streams, inUse);
        using LogFile? log = logTarget is null ? null : new LogFile(logTarget);
        LogFilter filter = _logFilter.Read(arguments);
        if (log is null && !filter.IsEmpty) throw new InputException("there is no log to narrow; add --log FILE");
        LogOptions? logOptions = log is null ? null : filter.ToOptions(log, machine.Settings.Get(MachineSettings.CoresSetting));

        bool quiet = arguments.GetValue(_quiet);
        RunResult result = Simulate(machine.Settings, program, new() { Log = logOptions, Trace = trace }, quiet);

        // The files come first, since a terminal may have gone or may block.
        List<string> failures = [];
        if (log is not null) Attempt(log.Finish, failures);
        if (trace is not null) Attempt(trace.Finish, failures);
        if (json is not null) Attempt(() => ResultFile.Save(json, program, result), failures);
        if (result.Problem is not null) _streams.Say(result.Problem);
        bool colour = _streams is { ErrorIsTerminal: true, AllowsColour: true };
        if (!quiet) _streams.PrintError(Summary.Of(program.Name, _machine.Name(arguments), result, colour));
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

    private GuestProgram WithSurroundings(GuestProgram program, ParseResult arguments) => program with
    {
        Arguments = _guestArguments,
        Environment = ProgramFile.Environment(arguments.GetValue(_environment) ?? []),
        WorkingDirectory = ProgramFile.CurrentDirectory(),
        Directories = Array.ConvertAll(
            arguments.GetValue(_directories) ?? [], path => ProgramFile.ExistingDirectory("--dir", path)),
        Sysroot = arguments.GetValue(_sysroot) is { } sysroot ? ProgramFile.ExistingDirectory("--sysroot", sysroot) : null,
    };

    private RunResult Simulate(Settings settings, GuestProgram program, RunOptions options, bool quiet)
    {
        var progress = new ProgressLine(_streams, TimeProvider.System);
        using var input = new GuestInput(_streams.Input, progress, _interruption.Token);
        program = program with
        {
            Input = input,
            InputIsTerminal = _streams.InputIsTerminal,
            Output = _streams is { OutputIsTerminal: true, ErrorIsTerminal: true }
                ? new GuestOutput(_streams.Output, progress)
                : _streams.Output,
            Error = new GuestOutput(_streams.Error, progress),
        };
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
            result = Simulation.Run(settings, program, options);
        }
        finally
        {
            if (!quiet || result is not { Problem: null }) progress.StartLine();
        }

        if (result.Outcome != RunOutcome.Interrupted && !input.WasCutShort) return result;

        // The message is to cover the "^C" that the terminal echoed.
        if (_streams.ErrorIsTerminal) _streams.PrintError("\r");
        return result with { Outcome = RunOutcome.Interrupted, ExitStatus = ExitStatus.OfSignal(_interruption.Signal) };
    }
}
