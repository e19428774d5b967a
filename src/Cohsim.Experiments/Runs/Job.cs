using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;
using Cohsim.Networks.Routers;

namespace Cohsim.Experiments.Runs;

/// <summary>One simulation, described fully enough to name its result and to run it in another process.</summary>
/// <remarks>A new kind of job derives from this and adds a line to <see cref="JobReader"/>.</remarks>
internal abstract record Job(Settings Settings)
{
    private static readonly ConditionalWeakTable<Plugin, string> PluginHashes = [];

    /// <summary>The real, absolute directory in which relative paths start and a program runs; null for none.</summary>
    public string? Folder { get; init; }

    /// <summary>Files or directories whose bytes belong to the key, besides those that the job is seen to read.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>What a message about this job starts with, such as <c>my.toml: fft, cores = 4</c>. Not in the key.</summary>
    public string? Label { get; init; }

    /// <summary>The command that does the same, as in a result's <c>command</c>.</summary>
    protected abstract string Command { get; }

    /// <summary>The name of the results of a job with this <see cref="Describe"/>, under this build of Cohsim.</summary>
    public static string KeyOf(JsonObject description) => Fingerprint.Of(Fingerprint.OfCohsim + description.ToJsonString());

    /// <summary>All that is known before the run to decide the result. It does not say where <see cref="Folder"/> is.</summary>
    /// <exception cref="InputException">An input cannot be read.</exception>
    public JsonObject Describe()
    {
        JsonObject changed = [];
        foreach (Setting setting in Settings.Catalogue)
        {
            if (Settings.Text(setting) is var text && text != setting.DefaultText) changed[setting.Key] = text;
        }

        JsonObject description = new()
        {
            ["command"] = Command,
            ["settings"] = changed,
            ["plugins"] = List(Catalogue.PluginsOf(Settings).Select(plugin => new JsonObject
            {
                ["path"] = Portable(HostPath.Resolve(plugin.Path)),
                ["hash"] = PluginHashes.GetValue(plugin, Fingerprint.Of),
            })),
            ["inputs"] = List(Inputs.Select(path => DescribeFile(path, "input"))),
        };
        foreach (string path in RouterSettings.FilesOf(Settings)) description["graph"] = DescribeFile(path, "graph");
        AddTo(description);
        return description;
    }

    /// <summary>Builds the machine and loads what it is to run, without running it.</summary>
    /// <returns>What the user should know, such as a setting without effect.</returns>
    /// <exception cref="InputException">The job cannot run.</exception>
    public abstract IEnumerable<string> Validate();

    /// <summary>The statistics that a valid job's result will have, with values that mean nothing.</summary>
    public abstract StatGroup SampleStatistics();

    /// <summary>Runs on the calling thread, and writes the result's JSON.</summary>
    public abstract RunResult Run(Attempt attempt, Stream json);

    /// <summary>A path as this job opens it.</summary>
    public string Locate(string path) => Path.Combine(Folder ?? "", path);

    /// <summary>An absolute path, made relative if it lies in <see cref="Folder"/>, so that the folder may be moved.</summary>
    public string Portable(string path) =>
        Folder is not null && Path.GetRelativePath(Folder, path) is var inner && inner.Split('/', '\\')[0] != ".." ? inner : path;

    /// <summary>A message without the path of <see cref="Folder"/>, so that it is the same wherever that is.</summary>
    public string WithShortPaths(string message) =>
        Folder is null ? message : message.Replace(Folder + Path.DirectorySeparatorChar, "");

    protected static JsonArray List(IEnumerable<JsonNode?> items) => [.. items];

    protected static JsonArray List(IEnumerable<string> texts) => List(texts.Select(text => (JsonNode?)text));

    protected JsonObject DescribeFile(string path, string kind) =>
        new() { ["path"] = path, ["hash"] = Fingerprint.OfInput(Locate(path), kind) };

    /// <summary>Adds the fields of this kind of job.</summary>
    protected abstract void AddTo(JsonObject description);
}
