using System.Globalization;
using System.Text.RegularExpressions;
using Cohsim.Engine;

namespace Cohsim.Experiments.Claims;

/// <summary>Gives a statistic of a run.</summary>
internal delegate double Reader(string run, string statistic);

/// <summary>
/// Arithmetic on the statistics of runs, such as <c>100 * ideal.cycles / real.cycles</c>; or a chain of comparisons
/// between such terms.
/// </summary>
internal sealed partial class Formula
{
    private readonly List<Func<Reader, double>> _terms = [];
    private readonly List<string> _comparisons = [], _runs = [];
    private readonly Queue<string> _tokens;

    /// <exception cref="FormatException">The text is no formula.</exception>
    public Formula(string text)
    {
        Text = text;
        _tokens = new(Token().Matches(text).Select(match => match.Value));
        _terms.Add(Sum());
        while (Take("<", "<=", "=", ">=", ">") is { } comparison)
        {
            _comparisons.Add(comparison);
            _terms.Add(Sum());
        }

        if (_tokens.Count > 0) throw Unexpected(_tokens.Peek());
    }

    public string Text { get; }

    public IReadOnlyList<string> Runs => _runs;

    public bool Compares => _comparisons.Count > 0;

    /// <summary>The value of each term.</summary>
    public double[] Evaluate(Reader read) => [.. _terms.Select(term => term(read))];

    public bool HoldsFor(IReadOnlyList<double> terms) => _comparisons.Index().All(step => step.Item switch
    {
        "<" => terms[step.Index] < terms[step.Index + 1],
        "<=" => terms[step.Index] <= terms[step.Index + 1],
        ">=" => terms[step.Index] >= terms[step.Index + 1],
        ">" => terms[step.Index] > terms[step.Index + 1],
        _ => terms[step.Index] == terms[step.Index + 1],
    });

    /// <summary>The comparisons with the terms' values put in.</summary>
    public string Show(IReadOnlyList<double> terms, Func<double, string> format) =>
        format(terms[0]) + string.Concat(_comparisons.Select((sign, index) => $" {sign} {format(terms[index + 1])}"));

    [GeneratedRegex(@"\d+(\.\d+)?|[A-Za-z]([\w.@]|\[[^\]]*\])*|[<>]=|\S")]
    private static partial Regex Token();

    private static FormatException Unexpected(string token) => new($"{Spelling.Quote(token)} is out of place");

    private string? Take(params ReadOnlySpan<string> wanted) =>
        _tokens.TryPeek(out string? token) && wanted.Contains(token) ? _tokens.Dequeue() : null;

    private Func<Reader, double> Sum()
    {
        Func<Reader, double> sum = Product();
        while (Take("+", "-") is { } sign)
        {
            Func<Reader, double> left = sum, right = Product();
            sum = sign == "+" ? read => left(read) + right(read) : read => left(read) - right(read);
        }

        return sum;
    }

    private Func<Reader, double> Product()
    {
        Func<Reader, double> product = Factor();
        while (Take("*", "/") is { } sign)
        {
            Func<Reader, double> left = product, right = Factor();
            product = sign == "*" ? read => left(read) * right(read) : read => left(read) / right(read);
        }

        return product;
    }

    private Func<Reader, double> Factor()
    {
        if (!_tokens.TryDequeue(out string? token)) throw new FormatException("it ends too early");
        if (token == "(" || (token is "min" or "max" && Take("(") is not null))
        {
            List<Func<Reader, double>> inner = [Sum()];
            while (token != "(" && Take(",") is not null) inner.Add(Sum());
            if (Take(")") is null) throw new FormatException("a bracket is not closed");
            return read => inner.Select(term => term(read)).Aggregate(token == "max" ? Math.Max : Math.Min);
        }

        if (char.IsAsciiDigit(token[0]))
        {
            double number = double.Parse(token, CultureInfo.InvariantCulture);
            return _ => number;
        }

        if (token.Split('.', 2) is not [{ Length: > 0 } run, var statistic]) throw Unexpected(token);
        _runs.Add(run);
        return read => read(run, statistic);
    }
}
