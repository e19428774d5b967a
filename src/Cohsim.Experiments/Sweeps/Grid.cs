using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;

namespace Cohsim.Experiments.Sweeps;

/// <summary>What the command line adds to a sweep file.</summary>
/// <param name="Machine">Takes the place of the file's <c>machine</c>.</param>
/// <param name="Settings">Each <c>KEY=VALUE</c>; they win over <c>[set]</c> and the cases.</param>
/// <param name="Plugins">Are loaded besides the file's.</param>
internal sealed record Overrides(string? Machine, IReadOnlyList<string> Settings, IReadOnlyList<string> Plugins)
{
    public static readonly Overrides None = new(null, [], []);
}

/// <summary>One run of a sweep, and so one row of its table.</summary>
internal sealed record Point(string Case, string Machine, string Program, Job Job);

/// <summary>A sweep's points: cases, then programs, then the varied settings in the file's order, then seeds.</summary>
internal sealed class Grid
{
    public const int MostPoints = 100_000;
    private const string SeedKey = "seed";

    private readonly SweepFile _file;
    private readonly Overrides _overrides;
    private readonly Settings _defaults;
    private readonly List<List<Assignment>> _axes;

    /// <exception cref="InputException">Something that the file names is missing or wrong, or the grid is too large.</exception>
    public Grid(SweepFile file, Overrides overrides, Action<string> notice)
    {
        (_file, _overrides) = (file, overrides);
        _axes = Axes();
        _defaults = new(Catalogue.SettingsWith(LoadPlugins()));
        RefuseRepeatedKeys(_axes.Select(axis => axis[0]));
        foreach (List<Assignment> axis in _axes)
            axis.RefuseRepeats(value => Apply(_defaults, value).Text(SettingOf(value)), $"{SettingOf(axis[0]).Key} value");

        Seed = _defaults.Find(SeedKey)!;
        Varied = [.. _axes.Select(axis => SettingOf(axis[0])).Where(setting => setting != Seed)];
        Repeats = _axes.Find(axis => SettingOf(axis[0]) == Seed)?.Count ?? 1;
        List<Subject> subjects = new Subjects(file, HostPath.Resolve(Folder), _defaults, notice).Load();
        Points = [.. Cases().SelectMany(one => subjects.SelectMany(subject => Cross(one.Settings, 0).Select(settings =>
            new Point(one.Name, one.Machine, subject.Name, subject.Job with
            {
                Settings = settings,
                Label = $"{file.Path}: {Describe(one.Name, subject.Name, settings)}",
            }))))];
        if (Points.All(point => Plugin.Unused(point.Job.Settings) is not null)) notice(Plugin.Unused(Points[0].Job.Settings)!);
    }

    public IReadOnlyList<Point> Points { get; }

    /// <summary>The varied settings but for the seed.</summary>
    public IReadOnlyList<Setting> Varied { get; }

    public Setting Seed { get; }

    /// <summary>How many points in a row differ only in their seeds.</summary>
    public int Repeats { get; }

    /// <summary>Where the file's paths start. A file that comes through a pipe has no directory of its own.</summary>
    private string Folder =>
        HostPath.Descriptor(HostPath.Resolve(_file.Path)) is null ? Path.GetDirectoryName(_file.Path) ?? "" : "";

    /// <summary>A point in a few words, such as <c>big: fft, cores=4</c>.</summary>
    public string Describe(Point point) => Describe(point.Case, point.Program, point.Job.Settings);

    private static bool IsSeed(List<Assignment> axis) => Spelling.Fold(axis[0].Key) == SeedKey;

    private string Describe(string name, string program, Settings settings) =>
        (name == "" ? program : $"{name}: {program}")
        + string.Concat(_axes.Select(axis => SettingOf(axis[0])).Select(setting => $", {setting.Key}={settings.Text(setting)}"));

    /// <summary>The seeds come last. The grid is measured before anything of its size is made.</summary>
    private List<List<Assignment>> Axes()
    {
        TomlEntry? seeds = _file.Find("seeds");
        if (seeds is { Values.Count: 0 }) throw seeds.Refuse("'seeds' is empty; give a count, or a list of seeds");
        long repeats = seeds is { Shape: TomlShape.Value }
            ? seeds.One().Use(text => (long)Setting.Number("seeds", 1, 1, long.MaxValue, "").Parse(text)!)
            : seeds?.Values.Count ?? 1;
        int subjects = _file.All("programs").Count + _file.Mixes.Count + _file.All("traces").Count + _file.All("net").Count;
        double points = _file.Vary.Aggregate(
            (double)repeats * Math.Max(1, _file.Cases.Count) * subjects, (product, axis) => product * axis.Count);
        if (Math.Max(points, repeats) > MostPoints)
        {
            throw new InputException(
                $"{_file.Path} makes {(points < 1e15 ? $"{points:N0}" : "more than 10^15")} runs, and the limit is "
                + $"{MostPoints:N0}; vary less, or split it into several files");
        }

        List<List<Assignment>> axes = [.. _file.Vary.OrderBy(IsSeed)];
        if (seeds is null) return axes;
        axes.Add(seeds.Shape == TomlShape.Value
            ? [.. Enumerable.Range(1, (int)repeats).Select(seed => new Assignment(SeedKey, $"{seed}", seeds.Origin))]
            : seeds.Values.ConvertAll(seed => seed with { Key = SeedKey }));
        return axes;
    }

    private List<Plugin> LoadPlugins() =>
    [
        .. _file.All("plugins").SelectMany(given => given.Use(path => Plugin.LoadAll(Path.Combine(Folder, path))))
            .Concat(Plugin.LoadAll(_overrides.Plugins)).DistinctBy(plugin => plugin.Sha256),
    ];

    private List<(string Name, string Machine, Settings Settings)> Cases()
    {
        List<Assignment> commanded = [.. _overrides.Settings.Select(Assignment.Parse)];
        RefuseRepeatedKeys(_file.Set);
        foreach (SweepCase one in _file.Cases)
        {
            one.Name ??= one.Machine ?? throw new InputException($"{one.Origin}: this case has no name; add name = \"...\"");
            if (string.IsNullOrWhiteSpace(one.Name.Value)) throw one.Name.Refuse("the case's name is empty; give it one");
            RefuseRepeatedKeys(one.Settings);
        }

        _file.Cases.Select(one => one.Name!).RefuseRepeats(name => name.Value.Trim(), "case");
        (Assignment Name, Settings Settings) usual = _overrides.Machine is { } chosen
            ? Load(new("machine", chosen, "--machine"), folder: "")
            : Load(_file.One("machine") ?? new("machine", Presets.Default, _file.Path), Folder);
        if (_overrides.Machine is not null && _file.Cases.Count > 0 && _file.Cases.TrueForAll(one => one.Machine is not null))
            throw usual.Name.Refuse("every case has a machine of its own, so this would have no effect; leave it out");

        return (_file.Cases.Count > 0 ? _file.Cases : [new SweepCase(_file.Path)]).ConvertAll(one =>
        {
            (Assignment machine, Settings settings) = one.Machine is null ? usual : Load(one.Machine, Folder);
            foreach (Assignment given in _file.Set.Concat(one.Settings).Concat(commanded))
            {
                if (_axes.Find(axis => SettingOf(axis[0]) == SettingOf(given)) is [var varied, ..])
                    throw given.Refuse($"{Spelling.Quote(given.Key)} is also varied at {varied.Origin}; remove one");
                settings = Apply(settings, given);
            }

            return (one.Name?.Value.Trim() ?? "", Presets.Find(machine.Value.Trim()) ?? machine.Value.Trim(), settings);
        });

        (Assignment, Settings) Load(Assignment machine, string folder) =>
            (machine, new MachineFile(_defaults, machine, folder).Settings);
    }

    private IEnumerable<Settings> Cross(Settings settings, int axis) =>
        axis == _axes.Count ? [settings] : _axes[axis].SelectMany(value => Cross(Apply(settings, value), axis + 1));

    private void RefuseRepeatedKeys(IEnumerable<Assignment> all) => all.RefuseRepeats(given => SettingOf(given).Key, "setting");

    private Settings Apply(Settings settings, Assignment given) =>
        (given with { Key = SettingOf(given).Key }).ApplyTo(settings, given.Origin == "--set" ? "" : Folder);

    private Setting SettingOf(Assignment given)
    {
        if (_defaults.Find(given.Key) is { } setting) return setting;
        IEnumerable<string> known = _defaults.Catalogue.Select(one => one.Key);
        if (_file.Cases.Exists(one => one.Settings.Contains(given))) known = known.Concat(["name", "machine"]);
        throw given.Refuse(SweepFile.Misplaced(given.Key) ?? Spelling.Unknown("setting", given.Key, known));
    }
}
