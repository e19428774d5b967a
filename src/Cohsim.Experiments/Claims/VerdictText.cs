using System.Globalization;
using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Experiments.Claims;

/// <summary>Verdicts and figures in words, the same for the terminal, the JSON and the pages.</summary>
internal static class VerdictText
{
    public static string Of(Verdict verdict) => Spelling.Hyphenate(verdict.ToString());

    public static string Of(Scale scale) => Spelling.Hyphenate(scale.ToString());

    public static string Published(Figure figure) => figure.Published.ToString(CultureInfo.InvariantCulture);

    /// <summary>Three significant digits, but no fewer than the whole part has.</summary>
    public static string Number(double value)
    {
        if (!double.IsFinite(value)) return "undefined";
        int decimals = value == 0 ? 0 : Math.Clamp(2 - (int)Math.Floor(Math.Log10(Math.Abs(value))), 0, 12);
        return value.ToString(value == Math.Round(value) ? "0" : $"F{decimals}", CultureInfo.InvariantCulture);
    }

    public static string Error(MeasuredFigure measured) =>
        measured.Figure.IsExact ? measured.IsEqual ? "equal" : "not equal"
        : double.IsFinite(measured.Error) ? (100 * measured.Error).ToString("+0;-0;0", CultureInfo.InvariantCulture) + "%"
        : "undefined";

    public static string Terms(MeasuredTrend measured) => measured.Trend.Holds.Show(measured.Terms, Number);

    /// <summary>All that was measured for a claim; null if nothing was.</summary>
    public static string? Measured(Judgement judgement, string separator)
    {
        string[] parts =
        [
            .. judgement.Figures.Select(one => $"{one.Figure.Name}: {Number(one.Value)} against {Published(one.Figure)}"),
            .. judgement.Trends.Select(one => $"{one.Trend.Name}: {Terms(one)} {(one.Holds ? "holds" : "does not hold")}"),
        ];
        return parts.Length == 0 ? null : string.Join(separator, parts);
    }

    /// <summary>Such as <c>12 claims: 2 matches, 10 not-run</c>.</summary>
    public static string Tally(IReadOnlyCollection<Judgement> judgements) => $"{judgements.Count} claims: " + string.Join(
        ", ",
        judgements.CountBy(one => one.Verdict).OrderBy(count => count.Key).Select(count => $"{count.Value} {Of(count.Key)}"));

    /// <param name="judgements">A row for each.</param>
    /// <param name="separator">What stands between the figures of a cell.</param>
    public static Listing Table(IEnumerable<Judgement> judgements, string separator) => new(
        ["Claim", "Verdict", "Published", "Measured", "Note"],
        [
            .. judgements.Select(one => new[]
            {
                one.Claim.Id, Of(one.Verdict), OneLine(one.Claim.Published), Measured(one, separator) ?? "",
                OneLine(one.Missing ?? (one.Verdict == Verdict.Matches ? null : one.Claim.Finding) ?? ""),
            }),
        ]);

    public static string OneLine(string text) => text.ReplaceLineEndings(" ").Replace('\t', ' ');
}
