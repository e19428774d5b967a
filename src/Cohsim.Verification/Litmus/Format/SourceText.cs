using Cohsim.Engine;

namespace Cohsim.Verification.Litmus;

/// <summary>A place in the text of a litmus test, whose lines end in line feeds.</summary>
internal sealed class SourceText(string path, string text)
{
    private int _at;

    public string Path => path;

    public int Line { get; private set; } = 1;

    public ReadOnlySpan<char> Rest => text.AsSpan(_at);

    public static InputException Refuse(string path, int line, string cause) => new($"{path}:{line}: {cause}");

    public InputException Refuse(string cause) => Refuse(path, Line, cause);

    public string Take(int length)
    {
        Skip(length);
        return text.Substring(_at - length, length);
    }

    public string TakeWhile(Func<char, bool> wanted)
    {
        int length = 0;
        while (length < Rest.Length && wanted(Rest[length])) length++;
        return Take(length);
    }

    public void Skip(int length)
    {
        Line += Rest[..length].Count('\n');
        _at += length;
    }

    /// <summary>Passes white space and comments.</summary>
    public void SkipBlanks()
    {
        if (!TrySkipBlanks()) throw Refuse("this comment is never closed; end it with '*)'");
    }

    /// <returns>False if it has stopped before a comment that is never closed.</returns>
    public bool TrySkipBlanks()
    {
        for (SkipSpace(); Rest is ['(', '*', ..]; SkipSpace())
        {
            // Comments nest.
            int length = 2;
            for (int depth = 1; depth > 0;)
            {
                if (length == Rest.Length) return false;
                int change = Rest[length..] switch { ['(', '*', ..] => 1, ['*', ')', ..] => -1, _ => 0 };
                depth += change;
                length += change == 0 ? 1 : 2;
            }

            Skip(length);
        }

        return true;
    }

    public void SkipSpace() => Skip(Rest.Length - Rest.TrimStart().Length);
}
