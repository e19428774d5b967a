using MathNet.Numerics.Statistics;

namespace Cohsim.Experiments.Claims;

internal enum Verdict
{
    Matches,
    SameTrend,
    Differs,
    NotRun,
}

/// <summary>A figure and our value for it.</summary>
internal sealed record MeasuredFigure(Figure Figure, double Value)
{
    /// <summary>Relative to the published value, with its sign.</summary>
    public double Error => (double)Figure.Published is var published && Value == published
        ? 0
        : (Value - published) / Math.Abs(published);

    /// <summary>Whether ours rounds to the digits that the paper prints.</summary>
    public bool IsEqual => Math.Round(Value, Figure.Published.Scale, MidpointRounding.AwayFromZero) == (double)Figure.Published;
}

/// <summary>A trend and the values of its terms.</summary>
internal sealed record MeasuredTrend(Trend Trend, IReadOnlyList<double> Terms)
{
    public bool Holds => Trend.Holds.HoldsFor(Terms);
}

/// <summary>What became of a claim. The rule for its verdict is the same for all.</summary>
/// <param name="Claim">The claim.</param>
/// <param name="Figures">One for each of the claim's, or none if a run failed.</param>
/// <param name="Trends">Likewise.</param>
/// <param name="Failure">Why a run that it needs has no result.</param>
internal sealed record Judgement(
    Claim Claim, IReadOnlyList<MeasuredFigure> Figures, IReadOnlyList<MeasuredTrend> Trends, string? Failure = null)
{
    private const double Tolerance = 0.15;

    /// <summary>Why the verdict is <see cref="Verdict.NotRun"/>.</summary>
    public string? Missing => Failure ?? Claim.Missing;

    public Verdict Verdict =>
        Missing is not null ? Verdict.NotRun
        : !Trends.All(trend => trend.Holds) ? Verdict.Differs
        : NumbersAgree ? Verdict.Matches
        : Trends.Count > 0 ? Verdict.SameTrend
        : Verdict.Differs;

    /// <summary>Of the figures that are not exact; null if there are none.</summary>
    public double? MedianError => Figures.Any(one => !one.Figure.IsExact)
        ? Figures.Where(one => !one.Figure.IsExact)
            .Select(one => double.IsFinite(one.Error) ? Math.Abs(one.Error) : double.MaxValue).Median()
        : null;

    private bool NumbersAgree => Figures.All(one => !one.Figure.IsExact || one.IsEqual) && MedianError is not > Tolerance;

    public static Judgement Of(Claim claim, Reader read) => new(
        claim,
        [.. claim.Figures.Select(figure => new MeasuredFigure(figure, figure.Measure.Evaluate(read)[0]))],
        [.. claim.Trends.Select(trend => new MeasuredTrend(trend, trend.Holds.Evaluate(read)))]);
}
