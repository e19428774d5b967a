namespace Cohsim.Engine;

/// <summary>A value for each setting of a catalogue, and where it came from. The values never change.</summary>
public sealed class Settings
{
    private readonly List<Setting> _catalogue;
    private readonly Dictionary<string, int> _positions;
    private readonly Entry[] _entries;
    private readonly bool[] _read;

    /// <summary>Every setting at its default.</summary>
    public Settings(IEnumerable<Setting> catalogue)
    {
        _catalogue = [];
        _positions = [];
        foreach (Setting setting in catalogue)
        {
            string key = Spelling.Fold(setting.Key);
            if (_positions.TryAdd(key, _catalogue.Count)) _catalogue.Add(setting);
            else if (_catalogue[_positions[key]] != setting)
                throw new ArgumentException($"Two settings are declared as '{setting.Key}'.", nameof(catalogue));
        }

        _read = new bool[_catalogue.Count];
        _entries = new Entry[_catalogue.Count];
        for (int i = 0; i < _entries.Length; i++)
            _entries[i] = new Entry(_catalogue[i].DefaultValue, "default", _catalogue[i].DefaultValue);
    }

    private Settings(Settings source, Entry[] entries, bool[] read)
    {
        _catalogue = source._catalogue;
        _positions = source._positions;
        _entries = entries;
        _read = read;
    }

    /// <summary>The settings that have values here, in the order declared.</summary>
    public IReadOnlyList<Setting> Catalogue => _catalogue;

    /// <summary>A copy with one value changed.</summary>
    /// <exception cref="InputException">The key is unknown or the value does not suit it.</exception>
    public Settings With(string key, string value) => With(key, value, origin: null);

    /// <summary>A copy with one value changed, from an origin such as <c>my.toml:7</c> or <c>--set</c>.</summary>
    /// <exception cref="InputException">The key is unknown or the value does not suit it.</exception>
    public Settings With(string key, string value, string? origin)
    {
        string where = origin is null ? "" : origin + ": ";
        if (!_positions.TryGetValue(Spelling.Fold(key), out int position))
            throw new InputException(where + Spelling.Unknown("setting", key, _catalogue.Select(known => known.Key)));

        Setting setting = _catalogue[position];
        if (string.IsNullOrWhiteSpace(value))
            throw new InputException($"{where}{setting.Key} has no value; give one, such as {setting.DefaultText}");
        try
        {
            var entries = (Entry[])_entries.Clone();
            entries[position] = new Entry(setting.Parse(value), origin, _entries[position].Preset);
            return new Settings(this, entries, _read);
        }
        catch (FormatException problem)
        {
            throw new InputException($"{where}{setting.Key} cannot be {Spelling.Quote(value)}: {problem.Message}", problem);
        }
    }

    public T Get<T>(Setting<T> setting)
    {
        int position = PositionOf(setting);
        _read[position] = true;
        return (T)_entries[position].Value!;
    }

    /// <summary>The value as a user would write it. Unlike <see cref="Get"/>, this does not count as reading it.</summary>
    public string Text(Setting setting) => setting.Format(Peek(setting));

    /// <summary>The exception for values that cannot go together; its message names each, and where it was set.</summary>
    public InputException Refuse(string problemAndCure, params Setting[] atOdds) =>
        new(atOdds.Length == 0 ? problemAndCure : $"{string.Join(", ", atOdds.Select(Describe))}: {problemAndCure}");

    /// <summary>A copy that has not been read yet, for <see cref="Unread"/>.</summary>
    public Settings Tracked() => new(this, _entries, new bool[_read.Length]);

    /// <summary>A sentence for each setting that the user changed and that nothing has read.</summary>
    public IEnumerable<string> Unread()
    {
        List<string> sentences = [];
        for (int i = 0; i < _entries.Length; i++)
        {
            Entry entry = _entries[i];
            if (!_read[i] && !Equals(entry.Value, entry.Preset) && !Equals(entry.Value, _catalogue[i].DefaultValue))
                sentences.Add($"{Describe(_catalogue[i])} has no effect on this machine");
        }

        return sentences;
    }

    /// <summary>A duration in cycles of a clock; a time rounds up to whole cycles.</summary>
    internal long Cycles(Setting<Duration> setting, Clock clock)
    {
        Duration duration = Get(setting);
        if (!duration.IsTime) return duration.Amount;
        long cycles = (duration.Amount / clock.Period) + (duration.Amount % clock.Period == 0 ? 0 : 1);
        var (min, max) = setting.CycleRange;
        return cycles >= min && cycles <= max
            ? cycles
            : throw Refuse($"that is {cycles} cycles of {clock.Period}ps; give a time of {min} to {max} cycles", setting);
    }

    /// <summary>A copy whose present values count as a preset's, and so not as changes by the user.</summary>
    internal Settings AsPreset() =>
        new(this, Array.ConvertAll(_entries, entry => entry with { Preset = entry.Value }), _read);

    /// <summary>Whether neither the user nor a preset has given a setting a value.</summary>
    internal bool IsUnset(Setting setting) => _entries[PositionOf(setting)].Origin == "default";

    /// <summary>A copy with a value that a command chose, which does not count as a change by the user.</summary>
    internal Settings WithDefault(string key, string value, string origin)
    {
        Settings changed = With(key, value, origin);
        ref Entry entry = ref changed._entries[_positions[Spelling.Fold(key)]];
        entry = entry with { Preset = entry.Value };
        return changed;
    }

    /// <summary>The setting with a key, however it is spelt; null if there is none.</summary>
    internal Setting? Find(string key) => _positions.TryGetValue(Spelling.Fold(key), out int at) ? _catalogue[at] : null;

    /// <summary>A value, without counting it as read.</summary>
    internal object? Peek(Setting setting) => _entries[PositionOf(setting)].Value;

    private string Describe(Setting setting) =>
        $"{setting.Key} = {Text(setting)}" + (_entries[PositionOf(setting)].Origin is { } origin ? $" ({origin})" : "");

    private int PositionOf(Setting setting)
    {
        int position = _catalogue.FindIndex(known => known == setting || known.Widens == setting);
        return position >= 0
            ? position
            : throw new InvalidOperationException(
                $"The setting '{setting.Key}' is missing from the catalogue; list it in the Settings of what reads it.");
    }

    private sealed record Entry(object? Value, string? Origin, object? Preset);
}
