using System.Runtime.CompilerServices;
using Cohsim.Engine;

namespace Cohsim.Machines.Traces;

/// <summary>The records of one file, a block at a time.</summary>
internal sealed class TraceReader : IDisposable
{
    /// <summary>The records of a block; it has one more if its last line gives two.</summary>
    public const int BlockRecords = 4096;

    private const int MostLinesToCountCores = 10_000_000;

    private readonly TraceText _text;
    private readonly LineParser? _parser;
    private readonly int _cores;
    private readonly Action<string> _notice;
    private bool _lacksEndMark;

    /// <param name="text">The file, which is closed with this.</param>
    /// <param name="format">Null to detect it.</param>
    /// <param name="cores">How many the machine has.</param>
    /// <param name="notice">Hears what the user should know.</param>
    public TraceReader(TraceText text, TraceFormat? format, int cores, Action<string> notice)
    {
        (_text, _cores, _notice) = (text, cores, notice);
        try
        {
            if (new FormatDetector(text, format, notice).Detect() is { } found) (Format, _parser) = found;
        }
        catch
        {
            text.Dispose();
            throw;
        }

        _lacksEndMark = Format == TraceFormat.Pin;
    }

    public string Name => _text.Name;

    /// <summary>Null if the file is empty.</summary>
    public TraceFormat? Format { get; }

    /// <inheritdoc cref="LineParser.NamesCores"/>
    public bool NamesCores => _parser?.NamesCores ?? false;

    /// <inheritdoc cref="LineParser.SkippedRecords"/>
    public string SkippedRecords => _parser?.SkippedRecords ?? "";

    public static TraceRecord[] NewBlock() => new TraceRecord[BlockRecords + LineParser.MostRecordsOfLine - 1];

    /// <returns>How many records were read, which is 0 only at the end.</returns>
    public int Read(TraceRecord[] block)
    {
        if (_parser is not { } parser) return 0;
        int count = 0;
        while (count < BlockRecords)
        {
            Stretch usual = parser.ParseUsual(_text.Ahead, block.AsSpan(count), _cores);
            _text.Pass(usual.Bytes, usual.Lines);
            if ((count += usual.Records) >= BlockRecords) break;
            if (!_text.TryRead(out Span<byte> line)) return End(count);
            int made = parser.Parse(line, block.AsSpan(count));
            if (made == LineParser.Bad) made = Reconsider(line, block.AsSpan(count));
            if (made > 0 && block[count].Core >= _cores) throw TooFewCores(block[count].Core);
            count += made;
        }

        return count;
    }

    public void Dispose() => _text.Dispose();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Reconsider(Span<byte> line, Span<TraceRecord> records)
    {
        int made = Remarks.Tidy(line) ? _parser!.Parse(line, records) : LineParser.Bad;
        if (made != LineParser.Bad) return made;
        if (!Remarks.IsBlankOrComment(line))
            throw _text.Refuse(Remarks.Complaint(Name, _text.Line, line, FormatDetector.Mismatch(Format!, _parser!)));
        if (System.Text.Ascii.EqualsIgnoreCase(new Fields(line).Word(), "#eof"u8)) _lacksEndMark = false;
        return 0;
    }

    private int End(int count)
    {
        if (_parser!.IsInRecord) throw _text.Refuse($"{Name}:{_text.Line}: the file ends within a quoted cell; close the quote");
        if (_lacksEndMark) _notice($"{Name} has no '#eof', with which Pin ends a trace; it may have been cut short");
        _lacksEndMark = false;
        return count;
    }

    // It reads on, so that the number that it suggests is one that will do.
    private InputException TooFewCores(int core)
    {
        long first = _text.Line;
        int highest = core;
        Span<TraceRecord> records = stackalloc TraceRecord[LineParser.MostRecordsOfLine];
        while (_text.Line - first < MostLinesToCountCores && _text.TryRead(out Span<byte> line))
        {
            if (_parser!.Parse(line, records) > 0) highest = Math.Max(highest, records[0].Core);
        }

        string more = _text.Line - first < MostLinesToCountCores ? "" : " or more";
        string what = Format == TraceFormat.DynamoRio
            ? "each thread needs a core, and this one finds none left"
            : $"the line is for core {core}, counting from 0";
        return new($"{Name}:{first}: {what}; the machine has {_cores}, so add -s cores={highest + 1}{more}");
    }
}
