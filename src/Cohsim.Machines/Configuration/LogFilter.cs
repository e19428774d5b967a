using System.Globalization;
using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>Which lines a log is to have, as the user wrote it. What is null does not narrow the log.</summary>
internal sealed record LogFilter(string? Events, string? Cores, string? Addresses, string? From, string? Until)
{
    private const LogEvents AllEvents = LogEvents.Instructions | LogEvents.SystemCalls | LogEvents.Messages;

    public bool IsEmpty => (Events ?? Cores ?? Addresses ?? From ?? Until) is null;

    /// <param name="writer">Where the lines go.</param>
    /// <param name="cores">How many cores the machine has.</param>
    /// <exception cref="InputException">A part is malformed, or could match nothing.</exception>
    public LogOptions ToOptions(TextWriter writer, int cores)
    {
        long from = Read("--log-from", From, ParseCycle, 0), until = Read("--log-until", Until, ParseCycle, long.MaxValue);
        if (until < from) throw new InputException($"--log-until {until} is before --log-from {from}; give a later cycle");
        return new LogOptions(writer)
        {
            Events = Read("--log-events", Events, ParseEvents, AllEvents),
            Cores = Read<HashSet<int>?>("--log-cores", Cores, text => ParseCores(text, cores), null),
            Addresses = Read<(ulong, ulong)?>("--log-address", Addresses, text => ParseAddresses(text), null),
            FromCycle = from,
            UntilCycle = until,
        };
    }

    private static T Read<T>(string option, string? text, Func<string, T> parse, T absent)
    {
        try
        {
            return text is null ? absent : parse(text);
        }
        catch (FormatException problem)
        {
            throw new InputException($"{option} {Spelling.Quote(text!)}: {problem.Message}", problem);
        }
    }

    private static long ParseCycle(string text) =>
        Quantity.ParseNumber(text, "cycles") is >= 0 and var cycle ? cycle : throw new FormatException("give a cycle from 0 up");

    private static LogEvents ParseEvents(string text) =>
        text.Split(',').Aggregate(default(LogEvents), (events, name) => events | Spelling.Fold(name) switch
        {
            "instructions" => LogEvents.Instructions,
            "syscalls" or "systemcalls" => LogEvents.SystemCalls,
            "messages" => LogEvents.Messages,
            "all" => AllEvents,
            _ => throw new FormatException(Spelling.Unknown("event", name, ["instructions", "syscalls", "messages", "all"])),
        });

    private static HashSet<int> ParseCores(string text, int count)
    {
        HashSet<int> cores = [];
        foreach (string range in text.Split(','))
        {
            string[] ends = range.Split('-');
            if (ends.Length > 2 || !int.TryParse(ends[0], out int first) || !int.TryParse(ends[^1], out int last) || last < first)
                throw new FormatException("write cores and rising ranges of them, such as 0,4-7");
            if (last >= count) throw new FormatException($"there is no core {last}; this machine has cores 0 to {count - 1}");
            cores.UnionWith(Enumerable.Range(first, last - first + 1));
        }

        return cores;
    }

    private static (ulong First, ulong Last) ParseAddresses(string text)
    {
        int mark = text.AsSpan().IndexOfAny('-', '+');
        ulong first = ParseAddress(mark < 0 ? text : text[..mark]);
        if (mark < 0) return (first, first);
        ulong last;
        if (text[mark] == '-') last = ParseAddress(text[(mark + 1)..]);
        else if (Quantity.ParseSize(text[(mark + 1)..]) is > 0 and var size) last = first + (ulong)size - 1;
        else throw new FormatException("give a size of 1 byte or more");
        return last >= first
            ? (first, last)
            : throw new FormatException("the range ends before it starts; put the lower address first");
    }

    /// <summary>Addresses are hexadecimal with or without 0x, since nm and objdump print them without.</summary>
    private static ulong ParseAddress(string text)
    {
        string digits = Spelling.Fold(text);
        if (digits.StartsWith("0x", StringComparison.Ordinal)) digits = digits[2..];
        return ulong.TryParse(digits, NumberStyles.AllowHexSpecifier, null, out ulong address)
            ? address
            : throw new FormatException("write hexadecimal ADDRESS, FIRST-LAST or FIRST+SIZE, such as 0x7a0c0+64");
    }
}
