using System.Text;
using System.Text.Unicode;
using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>Reads a user's file whole, and turns every way in which that can fail into a message.</summary>
internal static class InputFile
{
    /// <param name="path">A file or a pipe.</param>
    /// <param name="kind">What the file is meant to be, for messages.</param>
    /// <param name="limit">The most bytes that such a file may have.</param>
    public static ReadOnlyMemory<byte> Read(string path, string kind, int limit)
    {
        if (Directory.Exists(path)) throw new InputException($"{path} is a directory; give the path of a {kind}");
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            long length = file.CanSeek ? file.Length : 0;
            if (length > limit) throw TooLarge();

            // Pipes and devices have no length, so the limit is also kept while reading.
            var bytes = new MemoryStream((int)length);
            var chunk = new byte[1 << 16];
            while (file.Read(chunk) is > 0 and var count)
            {
                if (bytes.Length + count > limit) throw TooLarge();
                bytes.Write(chunk, 0, count);
            }

            return bytes.GetBuffer().AsMemory(0, (int)bytes.Length);
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw Unreadable(path, kind, problem);
        }

        InputException TooLarge() =>
            new($"{path} is larger than {Quantity.FormatSize(limit)}, the limit for a {kind}; check that it is the right file");
    }

    /// <summary>The error for a file that could not be opened or read.</summary>
    public static InputException Unreadable(string path, string kind, Exception problem)
    {
        string advice = problem is FileNotFoundException && NearestFile(path) is { } near ? $"; did you mean '{near}'?" : "";
        return new($"cannot read the {kind} '{path}': {HostPath.Reason(problem)}{advice}", problem);
    }

    /// <summary>
    /// Decodes UTF-8, UTF-16 or UTF-32, marked or not, and Windows-1252. Lines of the result end in a line feed.
    /// </summary>
    /// <returns>Null if the bytes are not text.</returns>
    public static string? Decode(ReadOnlySpan<byte> bytes)
    {
        Encoding encoding = EncodingOf(bytes);
        string text = encoding is UnicodeEncoding or UTF32Encoding ? encoding.GetString(bytes) : DecodeNarrow(bytes);

        // Joined files have byte-order marks in the middle, and DOS editors end a file with Ctrl-Z.
        text = text.Replace("\uFEFF", "").TrimEnd('\u001a');
        return text.Contains('\0') ? null : text.Replace("\r\r\n", "\n").ReplaceLineEndings("\n");
    }

    /// <summary>The Unicode encoding of a text, from its first bytes or from all.</summary>
    public static Encoding EncodingOf(ReadOnlySpan<byte> bytes)
    {
        switch (bytes)
        {
            case [0xFF, 0xFE, 0, 0, ..]: return Encoding.UTF32;
            case [0, 0, 0xFE, 0xFF, ..]: return new UTF32Encoding(bigEndian: true, byteOrderMark: false);
            case [0xFF, 0xFE, ..]: return Encoding.Unicode;
            case [0xFE, 0xFF, ..]: return Encoding.BigEndianUnicode;
            case [0xEF, 0xBB, 0xBF, ..]: return Encoding.UTF8;
        }

        // Keys are ASCII, so unmarked UTF-16 shows as zeros that nearly all fall on odd or on even places.
        int even = 0, odd = 0;
        for (int i = 0; i + 1 < bytes.Length; i += 2)
        {
            if (bytes[i] == 0) even++;
            if (bytes[i + 1] == 0) odd++;
        }

        if (odd > (2 * even) + (bytes.Length / 32)) return Encoding.Unicode;
        if (even > (2 * odd) + (bytes.Length / 32)) return Encoding.BigEndianUnicode;
        return Encoding.UTF8;
    }

    /// <summary>UTF-8, and Windows-1252 for each byte that is not; a file that two editors have saved holds both.</summary>
    private static string DecodeNarrow(ReadOnlySpan<byte> bytes)
    {
        if (Utf8.IsValid(bytes)) return Encoding.UTF8.GetString(bytes);
        Encoding legacy = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        char[] text = new char[bytes.Length];
        int length = 0;
        while (true)
        {
            Utf8.ToUtf16(bytes, text.AsSpan(length), out int read, out int written, replaceInvalidSequences: false);
            length += written;
            if (read == bytes.Length) return new string(text, 0, length);
            length += legacy.GetChars(bytes.Slice(read, 1), text.AsSpan(length));
            bytes = bytes[(read + 1)..];
        }
    }

    /// <summary>The file beside a missing one that the user probably meant.</summary>
    private static string? NearestFile(string path)
    {
        string folder = Path.GetDirectoryName(path) ?? "", name = Path.GetFileName(path);
        try
        {
            IEnumerable<string> names = Directory.EnumerateFiles(folder == "" ? "." : folder).Take(10_000)
                .Select(found => Path.GetFileName(found)).Where(found => found != name).Order(StringComparer.Ordinal);
            return Spelling.Nearest(name, names) is { } nearest && Spelling.IsClose(name, nearest)
                ? Path.Join(folder, nearest)
                : null;
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            return null;
        }
    }
}
