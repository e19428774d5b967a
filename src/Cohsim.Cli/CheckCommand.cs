using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Protocols;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Rings;
using Cohsim.Verification.Search;

namespace Cohsim.Cli;

internal sealed class CheckCommand : Command
{
    private readonly Argument<string> _protocol = new("PROTOCOL")
    {
        Description = $"a name from 'cohsim list protocols', or {RingRequest.Name} for the nodes of that network",
    };

    private readonly OutputOption _json = new("--json", "Write the settings and result");
    private readonly Option<bool> _table = new("--table") { Description = "Print the transition tables, as Markdown" };
    private readonly Option<bool> _diagram = new("--diagram") { Description = "Print the state diagrams, as Mermaid" };
    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "No progress, and no report if all is well" };
    private readonly CheckCommandOptions _shape;
    private readonly MachineOptions _machine;
    private readonly StandardStreams _streams;
    private readonly Interruption _interruption;

    public CheckCommand(StandardStreams streams, Interruption interruption)
        : base("check", "Model-check a protocol: try every order of events on a small machine")
    {
        (_streams, _interruption) = (streams, interruption);
        Arguments.Add(_protocol);
        _shape = new(this);
        _machine = new(this);
        foreach (Option option in new Option[] { _json, _table, _diagram, _quiet }) Options.Add(option);
        SetAction(Run);
    }

    private int Run(ParseResult arguments)
    {
        MachineFile machine = _machine.Load(arguments);
        string name = arguments.GetRequiredValue(_protocol);
        if (Spelling.Fold(name) != Spelling.Fold(RingRequest.Name) && Spelling.IsClose(name, RingRequest.Name))
            throw new InputException(Spelling.Unknown("protocol", name, [RingRequest.Name]));
        Verdict verdict = Spelling.Fold(name) == Spelling.Fold(RingRequest.Name)
            ? CheckRings(arguments, machine)
            : CheckProtocol(arguments, machine, name);
        return verdict switch
        {
            Verdict.Verified => ExitStatus.Success,
            Verdict.Violated => ExitStatus.Violation,
            _ when _interruption.Token.IsCancellationRequested => ExitStatus.OfSignal(_interruption.Signal),
            _ => ExitStatus.CouldNotFinish,
        };
    }

    private Verdict CheckProtocol(ParseResult arguments, MachineFile machine, string name)
    {
        Settings settings = machine.Settings.With(MachineSettings.ProtocolSetting.Key, name);
        Protocol protocol = new MachineSettings(settings).Protocol;
        bool again = machine.Recorded(Name, "settings.protocol") == protocol.Name;
        CheckRequest request = _shape.Read(
            arguments, field => again ? machine.Recorded(Name, $"model.{field}") : null, protocol);
        using OutputFile? json = _json.Prepare(arguments, _streams, machine.Inputs);

        // Only what the protocol itself reads has any effect here.
        Settings tracked = settings.Tracked();
        tracked.Get(MachineSettings.ProtocolSetting);
        bool quiet = arguments.GetValue(_quiet), table = arguments.GetValue(_table), diagram = arguments.GetValue(_diagram);
        CheckResult result = Watch(
            request.Search, quiet, search => Checker.Run(protocol, tracked, request with { Search = search }));
        result = result with { Notices = [.. tracked.Unread(), .. result.Notices] };
        try
        {
            if (json is not null) ResultFile.Save(json, stream => CheckJson.Write(stream, settings, result));
        }
        finally
        {
            foreach (string notice in result.Notices) _streams.Say(notice);
            if (table) _streams.Print(RuleText.Table(result.Rules) + (diagram ? "\n" : ""));
            if (diagram) _streams.Print(RuleText.Diagram(result.Rules));
            Action<string> report = table || diagram || json?.Name == "-" ? _streams.PrintError : _streams.Print;
            if (!quiet || result.Verdict != Verdict.Verified) report(CheckText.Of(result));
        }

        return result.Verdict;
    }

    private Verdict CheckRings(ParseResult arguments, MachineFile machine)
    {
        CheckCommandOptions.Refuse(arguments, RingRequest.Name, _table, _diagram);
        RingRequest request = _shape.ReadRings(arguments, field => machine.Recorded(Name, $"model.{field}"));
        using OutputFile? json = _json.Prepare(arguments, _streams, machine.Inputs);

        Settings tracked = machine.Settings.Tracked();
        bool quiet = arguments.GetValue(_quiet);
        RingResult result = Watch(request.Search, quiet, search => RingChecker.Run(tracked, request with { Search = search }));
        result = result with { Notices = [.. tracked.Unread()] };
        try
        {
            if (json is not null) ResultFile.Save(json, stream => RingJson.Write(stream, machine.Settings, result));
        }
        finally
        {
            foreach (string notice in result.Notices) _streams.Say(notice);
            Action<string> report = json?.Name == "-" ? _streams.PrintError : _streams.Print;
            if (!quiet || result.Verdict != Verdict.Verified) report(RingText.Of(result));
        }

        return result.Verdict;
    }

    /// <summary>Runs a search that shows its progress and can be interrupted.</summary>
    private T Watch<T>(SearchOptions search, bool quiet, Func<SearchOptions, T> check)
    {
        var line = new ProgressLine(_streams, TimeProvider.System);
        _interruption.IsHeeded = true;
        try
        {
            return check(search with { Cancellation = _interruption.Token, Progress = quiet ? null : Show });
        }
        finally
        {
            line.StartLine();
        }

        void Show(SearchProgress now) => line.Update(seconds =>
            $"{Figures.Short(now.States)} states, {Figures.Short(now.Waiting)} to expand, depth {now.Depth}, "
            + $"{Figures.Bytes(now.Bytes)}, {Figures.Elapsed(seconds)}");
    }
}
