using System.Text.Json;
using Cohsim.Machines;

namespace Cohsim.Experiments.Claims;

/// <summary>The verdicts as JSON. Its <c>settings</c> are those of the first paper that has runs.</summary>
internal static class ReproductionJson
{
    public static void Write(Stream stream, Reproduction reproduction, IReadOnlyList<PaperResult> papers, TimeSpan hostTime)
    {
        Engine.Settings settings = papers.FirstOrDefault(paper => paper.Settings is not null)?.Settings
            ?? MachineFile.Load(Presets.Default, reproduction.Changes).Settings;
        ResultJson.Write(stream, "reproduce", settings, hostTime.TotalSeconds, json =>
        {
            json.WriteString("scale", VerdictText.Of(reproduction.Scale));
            ResultJson.WriteList(json, "changes", reproduction.Changes);
            ResultJson.WriteList(json, "papers", papers.Select(paper => paper.Paper.Name));
            json.WriteStartArray("claims");
            foreach (PaperResult paper in papers)
            {
                foreach (Judgement judgement in paper.Judgements) Write(json, paper.Paper, judgement);
            }

            json.WriteEndArray();
        });
    }

    private static void Write(Utf8JsonWriter json, Paper paper, Judgement judgement)
    {
        json.WriteStartObject();
        json.WriteString("id", judgement.Claim.Id);
        json.WriteString("paper", paper.Name);
        json.WriteString("source", judgement.Claim.Source);
        json.WriteString("verdict", VerdictText.Of(judgement.Verdict));
        json.WriteString("published", VerdictText.OneLine(judgement.Claim.Published));
        json.WriteString("measured", VerdictText.Measured(judgement, "; "));
        json.WriteString("missing", judgement.Missing);
        json.WriteString("finding", judgement.Claim.Finding);

        json.WriteStartArray("figures");
        foreach (MeasuredFigure measured in judgement.Figures)
        {
            json.WriteStartObject();
            json.WriteString("name", measured.Figure.Name);
            json.WriteNumber("published", measured.Figure.Published);
            json.WritePropertyName("measured");
            Write(json, measured.Value);
            json.WriteBoolean("exact", measured.Figure.IsExact);
            json.WriteString("formula", measured.Figure.Measure.Text);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteStartArray("trends");
        foreach (MeasuredTrend measured in judgement.Trends)
        {
            json.WriteStartObject();
            json.WriteString("name", measured.Trend.Name);
            json.WriteBoolean("holds", measured.Holds);
            json.WriteString("formula", measured.Trend.Holds.Text);
            json.WriteStartArray("terms");
            foreach (double term in measured.Terms) Write(json, term);
            json.WriteEndArray();
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value)) json.WriteNumberValue(value);
        else json.WriteNullValue();
    }
}
