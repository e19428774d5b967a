namespace Cohsim.Engine;

/// <summary>
/// A tree of statistics. Parts count in plain fields while they run, and copy those into a tree only when a report is
/// wanted. Adding a statistic that a group already has adds to it, so several parts can report into one total.
/// </summary>
public sealed class StatGroup
{
    private readonly List<StatNode> _members = [];

    /// <summary>What an item of a list stands for, where its position does not say.</summary>
    public string? Label { get; internal init; }

    /// <summary>The members, in the order first added.</summary>
    internal IReadOnlyList<StatNode> Members => _members;

    public void Add(Statistic statistic, long count) => Member(new StatNode.Counter(statistic)).Count += count;

    /// <summary>Adds a quotient, which reads as 0 while its denominator is 0.</summary>
    public void AddRatio(Statistic statistic, long numerator, long denominator)
    {
        StatNode.Ratio ratio = Member(new StatNode.Ratio(statistic));
        ratio.Numerator += numerator;
        ratio.Denominator += denominator;
    }

    /// <summary>The group with a name, made if there is none yet.</summary>
    public StatGroup Group(string name) => Member(new StatNode.Branch(name)).Group;

    /// <summary>Appends a new group to a list.</summary>
    public StatGroup Item(string listName, string? label = null)
    {
        var item = new StatGroup { Label = label };
        Member(new StatNode.Series(listName)).Items.Add(item);
        return item;
    }

    /// <summary>Adds another tree, or with a sign of -1 subtracts it. What this tree lacks starts from zero.</summary>
    public void Accumulate(StatGroup other, int sign)
    {
        foreach (StatNode theirs in other._members) (Named(theirs.Name) ?? Member(theirs.Empty())).Accumulate(theirs, sign);
    }

    /// <summary>Whether a path, such as <c>cores[3].l1d.readMisses</c>, names a statistic, a group or a list.</summary>
    public bool Has(string path) => Find(path) is not null;

    /// <summary>A count, or the number of samples of a histogram.</summary>
    public long Count(string path) => Find(path) switch
    {
        StatNode.Counter counter => counter.Count,
        StatNode.Distribution distribution => distribution.Histogram.Count,
        _ => throw Missing("count", path),
    };

    /// <summary>A count, a ratio, or the mean of a histogram.</summary>
    public double Value(string path) => Find(path) switch
    {
        StatNode.Counter counter => counter.Count,
        StatNode.Ratio ratio => ratio.Value,
        StatNode.Distribution distribution => distribution.Histogram.Mean,
        _ => throw Missing("statistic", path),
    };

    /// <summary>The items of a list.</summary>
    public IReadOnlyList<StatGroup> Items(string path) =>
        Find(path) is StatNode.Series series ? series.Items : throw Missing("list", path);

    /// <summary>Every distinct path with its statistic; the items of a list appear once, as <c>cores[i]</c>.</summary>
    public IEnumerable<(string Path, Statistic Statistic)> Paths() =>
        Leaves("", numbered: false).DistinctBy(found => found.Path).Select(found => (found.Path, found.Leaf.Statistic));

    /// <summary>Every path, such as <c>cores[3].l1d.reads</c>, with what <see cref="Value"/> gives for it.</summary>
    public IEnumerable<(string Path, double Value)> Values() =>
        Leaves("", numbered: true).Select(found => (found.Path, Value(found.Path)));

    /// <summary>Adds a copy of the samples.</summary>
    internal void Add(Statistic statistic, Histogram histogram) =>
        Member(new StatNode.Distribution(statistic)).Histogram.Accumulate(histogram);

    internal Histogram Histogram(string path) =>
        Find(path) is StatNode.Distribution distribution ? distribution.Histogram : throw Missing("histogram", path);

    internal IEnumerable<(string Path, StatNode.Leaf Leaf)> Leaves(string prefix, bool numbered) =>
        _members.SelectMany(member => member switch
        {
            StatNode.Branch branch => branch.Group.Leaves($"{prefix}{member.Name}.", numbered),
            StatNode.Series series => series.Items.SelectMany(
                (item, i) => item.Leaves($"{prefix}{member.Name}[{(numbered ? i.ToString() : "i")}].", numbered)),
            _ => [(prefix + member.Name, (StatNode.Leaf)member)],
        });

    private T Member<T>(T fresh)
        where T : StatNode
    {
        if (Named(fresh.Name) is { } known)
            return known as T ?? throw new InvalidOperationException($"Two kinds of statistic are named '{fresh.Name}'.");
        _members.Add(fresh);
        return fresh;
    }

    private StatNode? Named(string name)
    {
        foreach (StatNode member in _members)
        {
            if (member.Name == name) return member;
        }

        return null;
    }

    private StatNode? Find(string path)
    {
        int dot = path.IndexOf('.');
        if (dot < 0) return Named(path);
        string step = path[..dot];
        int bracket = step.IndexOf('[');
        if (bracket < 0) return (Named(step) as StatNode.Branch)?.Group.Find(path[(dot + 1)..]);
        return Named(step[..bracket]) is StatNode.Series series
            && step.EndsWith(']') && int.TryParse(step[(bracket + 1)..^1], out int index)
            && index >= 0 && index < series.Items.Count
            ? series.Items[index].Find(path[(dot + 1)..])
            : null;
    }

    private KeyNotFoundException Missing(string kind, string path) =>
        new(Spelling.Unknown(kind, path, Paths().Select(found => found.Path)));
}
