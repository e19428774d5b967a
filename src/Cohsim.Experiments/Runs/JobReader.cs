using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;

namespace Cohsim.Experiments.Runs;

/// <summary>Makes jobs again from their descriptions, in a worker. Each program and plug-in is loaded once.</summary>
internal sealed class JobReader
{
    private readonly Dictionary<string, Settings> _defaults = [];
    private readonly Dictionary<(string? Folder, string Name, string Hash), LoadedProgram> _programs = [];

    public Job Read(JsonNode description, string? folder)
    {
        Settings settings = Defaults(description["plugins"]!, folder);
        foreach ((string key, JsonNode? value) in description["settings"]!.AsObject())
            settings = settings.With(key, (string)value!);

        Job job = (string?)description["command"] switch
        {
            "run" => ReadRun(description, settings, folder),
            "replay" => ReadReplay(description, settings),
            "net" => NetJob.Read(description, settings),
            "script" => new ScriptJob(settings, (string)description["accesses"]!),
            "trial" => new TrialJob(settings, Texts(description["trial"])),
            var other => throw new InputException($"this Cohsim cannot run a job of the kind '{other}'"),
        };
        return job with { Folder = folder, Inputs = Paths(description["inputs"]!) };
    }

    private static string[] Texts(JsonNode? list) => [.. list!.AsArray().Select(item => (string)item!)];

    private static string[] Paths(JsonNode files) => [.. files.AsArray().Select(file => (string)file!["path"]!)];

    private static ReplayJob ReadReplay(JsonNode description, Settings settings) => new(settings, Texts(description["traces"]))
    {
        Serial = (bool)description["serial"]!,
        Format = (string?)description["format"],
    };

    private ProgramJob ReadRun(JsonNode description, Settings settings, string? folder)
    {
        Companion[] all =
            [.. description["programs"]!.AsArray().Select(one => new Companion(Program(one!, folder), Texts(one!["arguments"])))];
        return new(settings, all[0].Program, all[0].Arguments)
        {
            With = all[1..],
            Split = description["split"]?.AsArray().Select(cores => (int)cores!).ToArray(),
            Environment = Texts(description["environment"]),
            Directories = Texts(description["dirs"]),
            Sysroot = (string?)description["sysroot"],
            StandardInput = (string?)description["stdin"]?["path"],
        };
    }

    private Settings Defaults(JsonNode plugins, string? folder)
    {
        string identity = folder + plugins.ToJsonString();
        IEnumerable<string> paths = Paths(plugins).Select(path => Path.Combine(folder ?? "", path));
        return _defaults.GetValueOrDefault(identity)
            ?? (_defaults[identity] = new Settings(Catalogue.SettingsWith(Plugin.LoadAll(paths))));
    }

    private LoadedProgram Program(JsonNode program, string? folder)
    {
        var identity = (folder, Name: (string)program["name"]!, (string)program["hash"]!);
        return _programs.GetValueOrDefault(identity) ?? (_programs[identity] = LoadedProgram.Load(identity.Name, folder));
    }
}
