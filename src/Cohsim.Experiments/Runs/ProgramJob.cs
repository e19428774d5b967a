using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;

namespace Cohsim.Experiments.Runs;

/// <summary>What <c>cohsim run</c> does, except that the files that the program writes go beside its result.</summary>
internal sealed record ProgramJob(Settings Settings, LoadedProgram Program, IReadOnlyList<string> Arguments) : Job(Settings)
{
    /// <summary>As <c>KEY=VALUE</c>.</summary>
    public IReadOnlyList<string> Environment { get; init; } = [];

    public IReadOnlyList<string> Directories { get; init; } = [];

    public string? Sysroot { get; init; }

    /// <summary>The file that is the program's standard input; null for none.</summary>
    public string? StandardInput { get; init; }

    protected override string Command => "run";

    private GuestProgram Guest => Program.Program with
    {
        Arguments = Arguments,
        Environment = Environment,
        WorkingDirectory = Folder,
        Directories = [.. Directories.Select(Locate)],
        Sysroot = Sysroot is null ? null : Locate(Sysroot),
    };

    public override IEnumerable<string> Validate()
    {
        var settings = new MachineSettings(Settings.Tracked());
        using Machine machine = new(settings, Guest, new RunOptions());
        return settings.Values.Unread();
    }

    // In its first cycle a program can only wait for its first instruction.
    public override StatGroup SampleStatistics() => Simulation.Run(Settings.With("run.max_cycles", "1"), Guest).Stats;

    public override RunResult Run(Attempt attempt, Stream json)
    {
        using Stream input = StandardInput is null ? Stream.Null : File.OpenRead(Locate(StandardInput));
        GuestProgram guest = Guest with
        {
            Input = input,
            Output = attempt.Output,
            Error = attempt.Error,
            Overlay = attempt.Overlay,
        };

        // Notices of settings without effect name a file and a line, which are no part of the key.
        RunResult result = Simulation.Run(Settings.AsPreset(), guest, new RunOptions { Cancellation = attempt.Cancellation });
        ResultJson.Write(json, guest, result);
        return result;
    }

    protected override void AddTo(JsonObject description)
    {
        description["program"] = new JsonObject { ["name"] = Program.Program.Name, ["hash"] = Program.Hash };
        description["arguments"] = List(Arguments);
        description["environment"] = List(Environment);
        description["stdin"] = StandardInput is null ? null : DescribeFile(StandardInput, "standard input");
        description["hasFolder"] = Folder is not null;
        description["dirs"] = List(Directories);
        description["sysroot"] = Sysroot;

        // The same words may lead elsewhere from another folder, or after a link has changed.
        description["realDirs"] = List(
            Directories.Append(Sysroot).OfType<string>().Select(path => Portable(HostPath.Resolve(Locate(path)))));
    }
}
