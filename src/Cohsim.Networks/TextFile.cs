using System.Text;
using Cohsim.Engine;

namespace Cohsim.Networks;

/// <summary>Reads the text files that describe a network.</summary>
internal static class TextFile
{
    private const int MostLetters = 64 << 20;

    /// <param name="path">Where it is.</param>
    /// <param name="kind">What messages call it, such as <c>graph</c>.</param>
    /// <exception cref="InputException">It cannot be read, or is not text.</exception>
    public static string Read(string path, string kind)
    {
        try
        {
            if (Directory.Exists(path)) throw Unreadable("it is a directory");
            using StreamReader reader = new(path);
            StringBuilder text = new();
            char[] part = new char[4096];
            for (int count; (count = reader.Read(part)) > 0; text.Append(part, 0, count))
            {
                if (part.AsSpan(0, count).Contains('\0')) throw Unreadable("it is not text");
                if (text.Length > MostLetters) throw Unreadable("it is longer than 64 MB");
            }

            return text.ToString();
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unreadable(
                problem is FileNotFoundException or DirectoryNotFoundException ? "there is no such file" : problem.Message);
        }

        InputException Unreadable(string reason) => new($"cannot read the {kind} '{Spelling.Printable(path)}': {reason}");
    }
}
