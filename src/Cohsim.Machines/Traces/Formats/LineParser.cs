namespace Cohsim.Machines.Traces;

/// <summary>Turns the lines of one file into records. It allocates nothing for a line.</summary>
internal abstract class LineParser
{
    public const int Bad = -1, MostRecordsOfLine = 2;

    protected const string
        BadAddress = "the address is missing, or is no hexadecimal number of up to 64 bits",
        BadCore = "the core is missing, or is no decimal number from 0 to 1023",
        BadOperation = "the operation is missing or unknown",
        BadSize = "the size is missing, or is not from 1 to 65,536 bytes",
        TooMuch = "the line has more fields than it should";

    /// <summary>Why the last bad line was bad.</summary>
    public string Problem { get; private set; } = "";

    /// <summary>Whether lines say which core they are for. If not, a file is one core.</summary>
    public virtual bool NamesCores => false;

    /// <summary>What the user should know about records of the kind <see cref="RecordKind.Skipped"/>.</summary>
    public virtual string SkippedRecords => "";

    /// <summary>Whether the last line left a record open.</summary>
    public virtual bool IsInRecord => false;

    /// <returns>How many records were written, which is 0 for a line that only the tool needs; or <see cref="Bad"/>.</returns>
    public abstract int Parse(ReadOnlySpan<byte> line, Span<TraceRecord> records);

    /// <summary>Reads the whole lines at the start of a text for as long as they are <see cref="UsualLines"/>.</summary>
    public virtual Stretch ParseUsual(ReadOnlySpan<byte> text, Span<TraceRecord> records, int cores) => default;

    protected static bool IsSize(ulong bytes) => bytes - 1 < TraceRecord.MostBytes;

    protected static bool TryReadOrWrite(char letter, out RecordKind kind)
    {
        kind = letter is 'w' or 's' ? RecordKind.Write : RecordKind.Read;
        return letter is 'r' or 'w' or 'l' or 's';
    }

    protected int Refuse(string problem)
    {
        Problem = problem;
        return Bad;
    }
}
