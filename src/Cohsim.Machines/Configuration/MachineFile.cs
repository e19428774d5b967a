using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Machines.Plugins;
using Cohsim.Networks.Routers;

namespace Cohsim.Machines;

/// <summary>Resolves a preset, a TOML file or an earlier result, and all that it extends, into settings.</summary>
public sealed class MachineFile
{
    internal const string SummaryKey = "summary";
    internal const string ExtendsKey = "extends";

    /// <summary>A result of 1,024 cores is far larger than any file that a person writes.</summary>
    private const int MostResultBytes = 64 << 20;
    private const int MostTomlCharacters = 1 << 20;
    private const int MostFiles = 32;

    private readonly Settings _defaults;
    private readonly List<string> _paths = [];
    private JsonElement? _result;

    internal MachineFile(Settings defaults, string machine, IEnumerable<string> assignments)
    {
        _defaults = defaults;
        Settings = Resolve(machine, folder: "");
        foreach (string text in assignments)
        {
            var assignment = Assignment.Parse(text);
            Settings = Settings.With(assignment.Key, assignment.Value, assignment.Origin);
        }
    }

    /// <summary>The machine that a line of another file names.</summary>
    internal MachineFile(Settings defaults, Assignment machine, string folder)
    {
        _defaults = defaults;
        Settings = Resolve(machine.Value.Trim(), folder, machine.Origin);
    }

    public Settings Settings { get; }

    /// <summary>The files that were read: the machine's own, then each that it extends.</summary>
    public IReadOnlyList<string> Paths => _paths;

    /// <summary>Every file that the machine came from, and what it is, so that no output overwrites one.</summary>
    internal IEnumerable<(string Path, string Role)> Inputs =>
    [
        .. _paths.Select(path => (path, "machine file")), .. Catalogue.PluginsOf(Settings).Select(one => (one.Path, "plug-in")),
        .. RouterSettings.FilesOf(Settings).Select(path => (path, "graph")),
    ];

    /// <param name="machine">A preset's name, or the path of a machine file or of a result.</param>
    /// <param name="assignments">Changes to it, each <c>KEY=VALUE</c>; a later one replaces an earlier.</param>
    /// <exception cref="InputException">The machine cannot be found or read, or a setting is wrong.</exception>
    public static MachineFile Load(string machine = Presets.Default, params IEnumerable<string> assignments) =>
        Load([], machine, assignments);

    /// <summary>Loads a machine that may use the protocols and the settings of some plug-ins.</summary>
    /// <exception cref="InputException">The machine cannot be found or read, a setting is wrong, or plug-ins clash.</exception>
    public static MachineFile Load(IReadOnlyList<Plugin> plugins, string machine, params IEnumerable<string> assignments) =>
        new(new Settings(Catalogue.SettingsWith(plugins)), machine, assignments);

    /// <summary>If the machine is a result of this command, one of its fields, such as an option that it ran with.</summary>
    internal string? Recorded(string command, string field) =>
        _result is { } result ? ResultAssignments.Field(result, command, field) : null;

    private static bool Is(Assignment assignment, string key) => Spelling.Fold(assignment.Key) == key;

    private Settings Resolve(string machine, string folder, string? origin = null)
    {
        if (Presets.Find(machine) is { } preset)
        {
            // The default preset only spells out the defaults, so the usual run need not load a TOML parser.
            return preset == Presets.Default ? _defaults : Apply(Presets.Assignments(preset), folder).AsPreset();
        }

        string path, text;
        try
        {
            path = Locate(machine, folder);
            text = InputFile.Decode(InputFile.Read(path, "machine file", MostResultBytes).Span)
                ?? throw new InputException($"{path} is not text; give a TOML machine file or a result written by --json");
            if (string.IsNullOrWhiteSpace(text))
                throw new InputException($"{path} is empty; give it settings, or leave it out to run {Presets.Default}");
            Remember(path);
        }
        catch (InputException problem) when (origin is not null)
        {
            throw new InputException($"{origin}: {problem.Message}", problem);
        }

        // No TOML document starts with a brace.
        if (text.AsSpan().TrimStart() is ['{', ..])
        {
            (_result, List<Assignment> recorded) = ResultAssignments.Read(text, path, Catalogue.ProtocolsOf(_defaults));
            return Apply(recorded, folder).AsPreset();
        }

        if (text.Length > MostTomlCharacters)
        {
            throw new InputException(
                $"{path} is larger than {Quantity.FormatSize(MostTomlCharacters)}, the limit for a TOML machine file; "
                + "check that it is the right file");
        }

        return Apply(TomlAssignments.Read(text, path), Path.GetDirectoryName(path) ?? "");
    }

    private static string Locate(string machine, string folder)
    {
        string path = Path.Combine(folder, machine);

        // A file written on Windows names its base with backslashes.
        if (!Path.Exists(path) && File.Exists(path.Replace('\\', '/'))) return path.Replace('\\', '/');
        if (machine != "" && Path.Exists(path)) return path;
        if (File.Exists(path + ".toml")) throw new InputException(Spelling.Unknown("machine", machine, [machine + ".toml"]));
        bool isName = machine.AsSpan().IndexOfAny('.', '/', '\\') < 0;
        if (isName || Presets.Find(Path.ChangeExtension(machine, null)) is not null)
            throw new InputException(Spelling.Unknown("machine", machine, Presets.Names));
        return path;
    }

    private void Remember(string path)
    {
        string resolved = HostPath.Resolve(path);
        if (_paths.Exists(earlier => HostPath.Resolve(earlier) == resolved))
        {
            string circle = string.Join(" -> ", _paths.Append(path));
            throw new InputException($"the files extend each other in a circle ({circle}); remove one 'extends'");
        }

        if (_paths.Count == MostFiles)
            throw new InputException($"more than {MostFiles} files extend each other; merge some of them");
        _paths.Add(path);
    }

    private Settings Apply(List<Assignment> assignments, string folder)
    {
        Dictionary<string, Assignment> seen = [];
        foreach (Assignment assignment in assignments)
        {
            string key = Spelling.Fold(assignment.Key);
            if (!seen.TryAdd(key, assignment))
            {
                throw new InputException(
                    $"{assignment.Origin}: {Spelling.Quote(assignment.Key)} is already set at {seen[key].Origin}; remove one");
            }
        }

        Settings settings = seen.TryGetValue(ExtendsKey, out Assignment? extends)
            ? Resolve(extends.Value.Trim(), folder, extends.Origin)
            : _defaults;
        foreach (Assignment assignment in assignments)
        {
            if (Is(assignment, ExtendsKey) || Is(assignment, SummaryKey)) continue;
            if (settings.Find(assignment.Key) is null) throw UnknownKey(assignment);
            settings = assignment.ApplyTo(settings, folder);
        }

        return settings;
    }

    private InputException UnknownKey(Assignment assignment)
    {
        string[] known = [ExtendsKey, SummaryKey, .. _defaults.Catalogue.Select(setting => setting.Key)];

        // A key added at the end of a file falls into the last table.
        string inner = assignment.Key[(assignment.Key.IndexOf('.') + 1)..];
        return new InputException(Spelling.IndexOf(inner, known) is >= 0 and var index
            ? $"{assignment.Origin}: unknown setting {Spelling.Quote(assignment.Key)}; "
                + $"to set '{known[index]}', put it above the first [table]"
            : $"{assignment.Origin}: {Spelling.Unknown("setting", assignment.Key, known)}");
    }
}
