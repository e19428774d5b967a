using System.Globalization;
using Cohsim.Engine;

namespace Cohsim.Verification.Litmus;

internal enum TokenKind
{
    Name,
    Number,
    Mark,
    End,
}

internal readonly record struct Token(TokenKind Kind, string Text, int Line)
{
    public override string ToString() => Kind == TokenKind.End ? "the end of the test" : Spelling.Quote(Text);
}

/// <summary>The words of a litmus test from its opening brace on, without comments, and a place among them.</summary>
internal sealed class Tokens
{
    private static readonly string[] LongMarks = [@"/\", @"\/", "==", "!=", "<>", "=>"];

    private readonly List<Token> _tokens = [];
    private readonly SourceText _source;
    private int _next;

    public Tokens(SourceText source)
    {
        _source = source;

        // What follows "<<" is for other tools.
        for (source.SkipBlanks(); source.Rest is not ([] or ['<', '<', ..]); source.SkipBlanks())
        {
            (TokenKind kind, int length) = Measure(source.Rest);
            _tokens.Add(new(kind, source.Take(length), source.Line));
        }

        _tokens.Add(new(TokenKind.End, "", _tokens.Count > 0 ? _tokens[^1].Line : source.Line));
    }

    public Token Next => Ahead(0);

    public bool AtEnd => Next.Kind == TokenKind.End;

    public Token Ahead(int distance) => _tokens[Math.Min(_next + distance, _tokens.Count - 1)];

    public Token Take()
    {
        Token token = Next;
        _next++;
        return token;
    }

    public bool Accept(string text)
    {
        if (Next.Text != text) return false;
        _next++;
        return true;
    }

    public void Expect(string text)
    {
        if (!Accept(text)) throw Expected($"'{text}'");
    }

    public Token Name(string what) => Next.Kind == TokenKind.Name ? Take() : throw Expected(what);

    /// <summary>A decimal or hexadecimal number that fits 64 bits, signed or not.</summary>
    public ulong Number()
    {
        Token token = Next.Kind == TokenKind.Number ? Take() : throw Expected("a number");
        bool negative = token.Text[0] == '-';
        ReadOnlySpan<char> digits = token.Text.AsSpan(negative ? 1 : 0);
        bool valid = digits is ['0', 'x' or 'X', ..]
            ? ulong.TryParse(digits[2..], NumberStyles.AllowHexSpecifier, null, out ulong number)
            : ulong.TryParse(digits, NumberStyles.None, null, out number);
        if (!valid || (negative && number > 1UL << 63)) throw Refuse(token.Line, $"{token} is not a number of at most 64 bits");
        return negative ? 0 - number : number;
    }

    public InputException Expected(string what) => Refuse(Next.Line, $"expected {what}, but found {Next}");

    public InputException Refuse(int line, string cause) => SourceText.Refuse(_source.Path, line, cause);

    private static (TokenKind Kind, int Length) Measure(ReadOnlySpan<char> text)
    {
        bool number = text is [>= '0' and <= '9', ..] or ['-', >= '0' and <= '9', ..];
        if (number || char.IsAsciiLetter(text[0]) || text[0] is '_' or '.' or '$')
        {
            int length = 1;
            while (length < text.Length && (char.IsAsciiLetterOrDigit(text[length]) || text[length] is '_' or '.' or '-'))
                length++;
            return (number ? TokenKind.Number : TokenKind.Name, length);
        }

        foreach (string mark in LongMarks)
        {
            if (text.StartsWith(mark)) return (TokenKind.Mark, mark.Length);
        }

        return (TokenKind.Mark, text.Length > 1 && char.IsSurrogatePair(text[0], text[1]) ? 2 : 1);
    }
}
