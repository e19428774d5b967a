using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Experiments.Sweeps;

/// <summary>A <c>[[case]]</c> table.</summary>
internal sealed class SweepCase(string origin)
{
    public string Origin => origin;

    public Assignment? Name { get; set; }

    public Assignment? Machine { get; set; }

    public List<Assignment> Settings { get; } = [];
}

/// <summary>A <c>[[mix]]</c> table: programs that run at once.</summary>
/// <param name="Origin">Where it starts.</param>
/// <param name="Entries">By their keys: <c>name</c>, <c>programs</c>, <c>copies</c> and <c>split</c>.</param>
internal sealed record SweepMix(string Origin, Dictionary<string, TomlEntry> Entries);

/// <summary>What a sweep file says, sorted into its parts. Nothing that it names has been looked for yet.</summary>
internal sealed class SweepFile
{
    private const int MostBytes = 4 << 20;
    private const string ListAdvice = "give it one value, or move it to [vary]";

    private static readonly string[] Singles = ["machine", "sysroot", "stdin", "serial", "format"];
    private static readonly string[] Lists =
        ["programs", "traces", "net", "seeds", "plugins", "inputs", "dirs", "env", "stats"];
    private static readonly string[] Tables = ["set", "vary", "case", "mix", "slurm", "env"];
    private static readonly string[] MixKeys = ["name", "programs", "copies", "split"];
    private static readonly string[] SlurmKeys = ["partition", "account", "time", "memory"];

    private readonly Dictionary<string, TomlEntry> _entries = [];

    private SweepFile(string path) => Path = path;

    /// <summary>As the user gave it.</summary>
    public string Path { get; }

    public List<Assignment> Set { get; } = [];

    /// <summary>For each varied setting, its values.</summary>
    public List<List<Assignment>> Vary { get; } = [];

    public List<SweepCase> Cases { get; } = [];

    public List<SweepMix> Mixes { get; } = [];

    /// <summary>Each as <c>KEY=VALUE</c>, from a list or a table.</summary>
    public List<Assignment> Environment { get; } = [];

    /// <exception cref="InputException">The file cannot be read, is not TOML, or has a key out of place.</exception>
    public static SweepFile Read(string path)
    {
        string text = InputFile.Decode(InputFile.Read(path, "sweep file", MostBytes).Span)
            ?? throw new InputException($"{path} is not text; give a TOML sweep file");
        var file = new SweepFile(path);
        foreach (TomlEntry entry in TomlAssignments.Entries(text, path)) file.Add(entry);
        return file;
    }

    /// <summary>What to say of a key that has fallen into a table, if it is one of those that go above them.</summary>
    public static string? Misplaced(string key) =>
        Spelling.IndexOf(key, [.. Singles, .. Lists]) < 0 ? null
        : $"{Spelling.Quote(key)} does not belong in this table; put it above the first [table]"
            + (Spelling.Fold(key) == "machine" ? ", or give each machine a [[case]]" : "");

    /// <summary>A key above the tables, or of <c>[slurm]</c>, such as <c>slurm.time</c>.</summary>
    public TomlEntry? Find(string key) => _entries.GetValueOrDefault(key);

    public Assignment? One(string key) => Find(key)?.One();

    /// <summary>A single value counts as a list of one.</summary>
    public List<Assignment> All(string key) => Find(key)?.Values ?? [];

    private static (string Head, string? Tail) Cut(string key) =>
        key.Split('.', 2) is [var head, var tail] ? (Spelling.Fold(head), tail) : (Spelling.Fold(key), null);

    private static InputException Unknown(TomlEntry entry)
    {
        bool isSetting = new Settings(Catalogue.Settings).Find(entry.Key) is not null;
        string head = entry.Key.Split('.')[0];
        return entry.Refuse(
            isSetting ? $"{Spelling.Quote(entry.Key)} is a setting; put it under [set] or [vary]"
            : Spelling.Fold(head) == MachineFile.ExtendsKey ? "'extends' belongs in a machine file; here, write 'machine'"
            : head == entry.Key ? Spelling.Unknown("key", head, [.. Lists, .. Singles, .. Tables])
            : Spelling.Unknown("table", head, Tables));
    }

    private static void RefuseSplitNumbers(TomlEntry entry)
    {
        for (int i = 1; i < entry.Values.Count; i++)
        {
            if (entry.Values[i].Value is ['0', >= '0' and <= '9', ..] && entry.Values[i - 1].Value is [.., >= '0' and <= '9'])
            {
                throw new InputException(
                    $"{entry.Values[i].Origin}: {Spelling.Quote($"{entry.Values[i - 1].Value},{entry.Values[i].Value}")} "
                    + "could be one number or two; write numbers without commas or leading zeros");
            }
        }
    }

    private void Add(TomlEntry entry)
    {
        (string head, string? rest) = Cut(entry.Key);
        if (entry.Shape == TomlShape.TableOfList && (head, rest) is not ("case" or "mix", null))
        {
            throw Tables.Contains(head) || Lists.Contains(head) || Singles.Contains(head)
                ? entry.Refuse($"{Spelling.Quote(entry.Key)} is given a list of tables, which only [[case]] and [[mix]] may be")
                : entry.Refuse(Spelling.Unknown("table", entry.Key, Tables));
        }

        if (head is "vary" or "seeds") RefuseSplitNumbers(entry);
        switch (head, rest)
        {
            case ("case", null) when entry.Shape == TomlShape.TableOfList:
                Cases.Add(new SweepCase(entry.Origin));
                break;
            case ("case", not null) when Cases.Count > 0:
                AddToCase(Cases[^1], entry, rest);
                break;
            case ("mix", null) when entry.Shape == TomlShape.TableOfList:
                Mixes.Add(new SweepMix(entry.Origin, []));
                break;
            case ("mix", not null) when Mixes.Count > 0:
                Keep(Mixes[^1].Entries, KeyOf("[[mix]]", MixKeys, rest, entry), entry);
                break;
            case ("case" or "mix", _):
                throw entry.Refuse($"start each {head} with [[{head}]], in double brackets");
            case ("set" or "vary" or "slurm", null):
                throw entry.Refuse($"'{head}' is a table; write [{head}], and its keys on the lines below");
            case ("set", _):
                Set.Add(entry.One(Misplaced(rest) ?? ListAdvice) with { Key = rest });
                break;
            case ("vary", _):
                if (entry.Values.Count == 0) throw entry.Refuse($"{Spelling.Quote(rest)} has no values; give some, or remove it");
                Vary.Add(entry.Values.ConvertAll(value => value with { Key = rest }));
                break;
            case ("env", not null):
                Environment.Add(entry.One() with { Value = $"{rest}={entry.One().Value}" });
                break;
            case ("slurm", _):
                Keep(_entries, "slurm." + KeyOf("[slurm]", SlurmKeys, rest, entry), entry);
                break;
            case (_, null) when Singles.Contains(head) || Lists.Contains(head):
                if (head == "machine") entry.One("give it one value, or give each machine a [[case]]");
                if (head == "env") Environment.AddRange(entry.Values);
                Keep(_entries, head, entry);
                break;
            default:
                throw Unknown(entry);
        }
    }

    private static string KeyOf(string table, string[] known, string key, TomlEntry entry) =>
        Spelling.IndexOf(key, known) is >= 0 and var index
            ? known[index]
            : throw entry.Refuse(Misplaced(key) ?? Spelling.Unknown($"key of {table}", key, known));

    private static void Keep(Dictionary<string, TomlEntry> entries, string key, TomlEntry entry)
    {
        if (!entries.TryAdd(key, entry))
            throw entry.Refuse($"{Spelling.Quote(entry.Key)} is already set at {entries[key].Origin}; remove one");
    }

    private static void AddToCase(SweepCase into, TomlEntry entry, string key)
    {
        switch (Cut(key))
        {
            case ("name", null): into.Name = Once(into.Name); break;
            case ("machine", null): into.Machine = Once(into.Machine); break;
            case ("set" or "settings", { } inner): into.Settings.Add(entry.One(ListAdvice) with { Key = inner }); break;
            case ("set" or "settings", null):
                throw entry.Refuse($"{Spelling.Quote(key)} is a table; write {key} = {{ cores = 4 }}, or each setting on a line");
            default: into.Settings.Add(entry.One(Misplaced(key) ?? ListAdvice) with { Key = key }); break;
        }

        Assignment Once(Assignment? earlier) => earlier is null
            ? entry.One()
            : throw entry.Refuse($"{Spelling.Quote(key)} is already set at {earlier.Origin}; start another case with [[case]]");
    }
}
