using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;

namespace Cohsim.Experiments.Runs;

/// <summary>A program that runs beside a job's first.</summary>
internal sealed record Companion(LoadedProgram Program, IReadOnlyList<string> Arguments);

/// <summary>What <c>cohsim run</c> does, except that the files that the program writes go beside its result.</summary>
internal sealed record ProgramJob(Settings Settings, LoadedProgram Program, IReadOnlyList<string> Arguments) : Job(Settings)
{
    /// <summary>Programs that run at the same time, on the cores that follow.</summary>
    public IReadOnlyList<Companion> With { get; init; } = [];

    /// <summary>How many cores each program has; null for equal shares.</summary>
    public IReadOnlyList<int>? Split { get; init; }

    /// <summary>As <c>KEY=VALUE</c>.</summary>
    public IReadOnlyList<string> Environment { get; init; } = [];

    public IReadOnlyList<string> Directories { get; init; } = [];

    public string? Sysroot { get; init; }

    /// <summary>The file that is the first program's standard input; null for none.</summary>
    public string? StandardInput { get; init; }

    protected override string Command => "run";

    private IEnumerable<Companion> All => With.Prepend(new(Program, Arguments));

    private GuestProgram[] Guests => [.. All.Select(one => one.Program.Program with
    {
        Arguments = one.Arguments,
        Environment = Environment,
        WorkingDirectory = Folder,
        Directories = [.. Directories.Select(Locate)],
        Sysroot = Sysroot is null ? null : Locate(Sysroot),
    })];

    public override IEnumerable<string> Validate()
    {
        var settings = new MachineSettings(Settings.Tracked());
        using Machine machine = new(settings, Guests, CoreShares.Of(With.Count + 1, settings.Cores, Split), new RunOptions());
        return settings.Values.Unread();
    }

    // One cycle takes no program as far as a system call.
    public override StatGroup SampleStatistics() => Simulation.Run(Settings.With("run.max_cycles", "1"), Guests, Split).Stats;

    public override RunResult Run(Attempt attempt, Stream json)
    {
        using Stream input = StandardInput is null ? Stream.Null : File.OpenRead(Locate(StandardInput));
        GuestProgram[] guests = [.. Guests.Select((guest, i) => guest with
        {
            Input = i == 0 ? input : Stream.Null,
            Output = attempt.Output,
            Error = attempt.Error,
            Overlay = attempt.Overlay,
        })];

        // Notices of settings without effect name a file and a line, which are no part of the key.
        RunResult result = Simulation.Run(Settings.AsPreset(), guests, Split, new() { Cancellation = attempt.Cancellation });
        ResultJson.Write(json, guests[0], result);
        return result;
    }

    protected override void AddTo(JsonObject description)
    {
        description["programs"] = List(All.Select(one => new JsonObject
        {
            ["name"] = one.Program.Program.Name,
            ["hash"] = one.Program.Hash,
            ["arguments"] = List(one.Arguments),
        }));
        description["split"] = Split is null ? null : List(Split.Select(cores => (JsonNode)cores));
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
