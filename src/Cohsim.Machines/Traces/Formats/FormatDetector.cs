using System.Text.RegularExpressions;
using Cohsim.Engine;
using static Cohsim.Machines.Traces.TraceFormat;

namespace Cohsim.Machines.Traces;

/// <summary>
/// Reads a file up to its header or its first record, and finds its format: the one that fits most of the lines from
/// there on. Where several fit, only the file's name may decide.
/// </summary>
internal sealed partial class FormatDetector(TraceText text, TraceFormat? given, Action<string> notice)
{
    private const int MostTitleLines = 100, SampleLines = 500;

    private readonly Candidate[] _candidates =
        [.. All.Where(format => format.NewParser is not null && Allows(given, format)).Select(format => new Candidate(format))];

    private readonly List<(long Number, byte[] Line)> _titles = [];
    private readonly TraceRecord[] _records = new TraceRecord[LineParser.MostRecordsOfLine];
    private CsvHeader? _commentedHeader;

    private bool MayBeCsv => Allows(given, Csv);

    /// <returns>Null if the file has neither a header nor a record.</returns>
    public (TraceFormat Format, LineParser Parser)? Detect()
    {
        while (text.TryRead(out Span<byte> line))
        {
            Remarks.Tidy(line);
            if (Remarks.IsBlankOrComment(line))
            {
                if (MayBeCsv && CsvHeader.From(line.TrimStart(" #/%"u8)) is { Problem: null } named) _commentedHeader = named;
            }
            else if (MayBeCsv && CsvHeader.From(line) is { } header)
            {
                if (header.Problem is not null) throw Refuse(text.Line, line, header.Problem);
                return UnderHeader(header);
            }
            else if (Try(line, out bool isToolsOwn) || FitsCommentedHeader(line))
            {
                return Choose();
            }
            else if (!isToolsOwn)
            {
                _titles.Add((text.Line, [.. line]));
                if (_titles.Count > MostTitleLines) break;
            }
        }

        if (_titles.Count == 0 && Array.Exists(_candidates, one => one.Format == Lackey && one.Fits > 0))
            throw text.Refuse($"{text.Name} holds Valgrind's messages and no access; run lackey with --trace-mem=yes");
        if (_titles.Count == 0) return null;
        (long number, byte[] first) = _titles.FirstOrDefault(title => !Remarks.IsTitle(title.Line), _titles[0]);
        throw given == Csv ? Refuse(number, first, "no header above this line names the columns core, operation and address")
            : given is not null ? Refuse(number, first, given)
            : Refuse(number, first,
                "this is a line of no trace format, and no header above it names the columns core, operation and address; "
                + $"the formats are {Names}");
    }

    /// <summary>The error's text for a line that a format's parser refused.</summary>
    public static string Mismatch(TraceFormat format, LineParser parser) =>
        $"{parser.Problem}; in the format {format.Name}, a line is {format.Shape}";

    // Dinero calls both of its forms din.
    private static bool Allows(TraceFormat? given, TraceFormat format) =>
        given is null || given == format || (given == Din && format == ExtendedDin);

    [GeneratedRegex(@"\d\.data(\.|$)", RegexOptions.IgnoreCase)]
    private static partial Regex LabelledName();

    [GeneratedRegex(@"\.x?din(\.|$)", RegexOptions.IgnoreCase)]
    private static partial Regex DinName();

    /// <returns>Whether any format finds a record in the line.</returns>
    private bool Try(ReadOnlySpan<byte> line, out bool isToolsOwn)
    {
        bool found = isToolsOwn = false;
        foreach (Candidate candidate in _candidates)
        {
            int count = candidate.Parser.Parse(line, _records);
            if (count != LineParser.Bad) candidate.Fits++;
            found |= count > 0;
            isToolsOwn |= count == 0;
        }

        return found;
    }

    private bool FitsCommentedHeader(ReadOnlySpan<byte> line) =>
        _commentedHeader is not null && new CsvParser(_commentedHeader).Parse(line, _records) > 0;

    private (TraceFormat, LineParser) UnderHeader(CsvHeader header)
    {
        foreach ((long number, byte[] line) in _titles)
        {
            if (new CsvParser(header).Parse(line, _records) > 0) throw Refuse(number, line, "a row stands above the header");
        }

        return (Csv, new CsvParser(header));
    }

    private (TraceFormat, LineParser) Choose()
    {
        List<byte[]> sample = text.Sample(SampleLines);
        foreach (byte[] line in sample.Skip(1))
        {
            Remarks.Tidy(line);
            Try(line, out _);
        }

        // Formats that fit as many lines, but not the same, leave no doubt: the first line says what was meant.
        (int, bool) Merit(Candidate one) => (one.Fits, one.Parser.Parse(sample[0], _records) > 0);
        (int, bool) top = _candidates.Select(Merit).DefaultIfEmpty().Max();
        List<TraceFormat> best = [.. _candidates.Where(one => one.Fits > 0 && Merit(one) == top).Select(one => one.Format)];
        if (FitsCommentedHeader(sample[0]))
        {
            bool isUsualOrder = _commentedHeader!.Columns is [Column.Core, Column.Operation, Column.Address];
            if (best.Contains(Din) || (best.Contains(CoreTagged) && !isUsualOrder) || !Try(sample[0], out _))
                return UnderHeader(_commentedHeader);
        }

        TraceFormat format = Decide(best);
        foreach ((long number, byte[] line) in _titles)
        {
            if (!Remarks.IsTitle(line)) throw Refuse(number, line, format);
        }

        if (_titles is [var (firstNumber, first), ..])
        {
            string more = _titles.Count > 1 ? $", and so are {_titles.Count - 1} more lines above the first record" : "";
            notice(Remarks.Complaint(text.Name, firstNumber, first, $"this is taken for a title{more}"));
        }

        return (format, format.NewParser!());
    }

    private TraceFormat Decide(List<TraceFormat> best)
    {
        if (given is not null) return best[0];
        string name = Path.GetFileName(text.Name);
        if (best.Contains(Din) || best.Contains(Labelled))
        {
            // Din ignores the rest of a line, so that much fits it; content alone never says that a file is din.
            if (DinName().IsMatch(name)) return Din;
            if (LabelledName().IsMatch(name)) return Labelled;
            throw text.Refuse($"{text.Name} could be a Dinero trace, where label 2 is a fetch, or a labelled one, where it is "
                + "cycles of computing; say which with --format din or --format labelled");
        }

        // Pin's lines without their pc are plain ones.
        if (best.Contains(Plain)) best.Remove(Pin);
        if (best.Contains(Lackey) && best.Contains(ExtendedDin) && DinName().IsMatch(name)) best.Remove(Lackey);
        return best is [var only]
            ? only
            : throw text.Refuse($"{text.Name} could be in more than one format; say which with "
                + string.Join(" or ", best.Select(format => $"--format {format.Name}")));
    }

    private InputException Refuse(long number, ReadOnlySpan<byte> line, TraceFormat format)
    {
        LineParser parser = format.NewParser!();
        parser.Parse(line, _records);
        return Refuse(number, line, Mismatch(format, parser));
    }

    private InputException Refuse(long number, ReadOnlySpan<byte> line, string problem) =>
        text.Refuse(Remarks.Complaint(text.Name, number, line, problem));

    private sealed class Candidate(TraceFormat format)
    {
        public TraceFormat Format => format;

        public LineParser Parser { get; } = format.NewParser!();

        /// <summary>The lines that it has accepted.</summary>
        public int Fits { get; set; }
    }
}
