namespace Cohsim.Engine;

/// <summary>One named member of a <see cref="StatGroup"/>.</summary>
internal abstract class StatNode(string name)
{
    public string Name => name;

    /// <summary>A member of the same kind with nothing counted.</summary>
    public abstract StatNode Empty();

    /// <summary>Adds or subtracts a member of the same kind.</summary>
    public abstract void Accumulate(StatNode other, int sign);

    public abstract class Leaf(Statistic statistic) : StatNode(statistic.Name)
    {
        public Statistic Statistic => statistic;
    }

    public sealed class Counter(Statistic statistic) : Leaf(statistic)
    {
        public long Count { get; set; }

        public override StatNode Empty() => new Counter(Statistic);

        public override void Accumulate(StatNode other, int sign) => Count += sign * ((Counter)other).Count;
    }

    /// <summary>A quotient kept as its two terms, so that it can be taken over any span of a run.</summary>
    public sealed class Ratio(Statistic statistic) : Leaf(statistic)
    {
        public long Numerator { get; set; }

        public long Denominator { get; set; }

        public double Value => Denominator == 0 ? 0 : (double)Numerator / Denominator;

        public override StatNode Empty() => new Ratio(Statistic);

        public override void Accumulate(StatNode other, int sign)
        {
            Numerator += sign * ((Ratio)other).Numerator;
            Denominator += sign * ((Ratio)other).Denominator;
        }
    }

    public sealed class Distribution(Statistic statistic) : Leaf(statistic)
    {
        public Histogram Histogram { get; } = new();

        public override StatNode Empty() => new Distribution(Statistic);

        public override void Accumulate(StatNode other, int sign) => Histogram.Accumulate(((Distribution)other).Histogram, sign);
    }

    public sealed class Branch(string name) : StatNode(name)
    {
        public StatGroup Group { get; } = new();

        public override StatNode Empty() => new Branch(Name);

        public override void Accumulate(StatNode other, int sign) => Group.Accumulate(((Branch)other).Group, sign);
    }

    public sealed class Series(string name) : StatNode(name)
    {
        public List<StatGroup> Items { get; } = [];

        public override StatNode Empty() => new Series(Name);

        public override void Accumulate(StatNode other, int sign)
        {
            List<StatGroup> theirs = ((Series)other).Items;
            for (int i = 0; i < theirs.Count; i++)
            {
                if (i == Items.Count) Items.Add(new StatGroup { Label = theirs[i].Label });
                Items[i].Accumulate(theirs[i], sign);
            }
        }
    }
}
