using System.Text.RegularExpressions;
using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Verification.Litmus;

/// <summary>Reads a RISC-V litmus test in the format of herdtools7.</summary>
internal sealed partial class LitmusReader
{
    public const int MostBytes = 1 << 20;

    private readonly Symbols _symbols = new();
    private readonly Tokens _tokens;
    private readonly PlaceReader _places;

    private LitmusReader(Tokens tokens)
    {
        _tokens = tokens;
        _places = new(tokens, _symbols);
    }

    [GeneratedRegex(@"^[A-Za-z][\w./-]*[ \t]*=")]
    private static partial Regex Annotation { get; }

    /// <exception cref="InputException">The file cannot be read, or the test is malformed or not supported.</exception>
    public static LitmusTest Load(string path) => Parse(
        path,
        InputFile.Decode(InputFile.Read(path, "litmus test", MostBytes).Span)
            ?? throw SourceText.Refuse(path, 1, "this is not a text file"));

    /// <exception cref="InputException">The test is malformed or not supported.</exception>
    public static LitmusTest Parse(string path, string text)
    {
        SourceText source = new(path, text);
        string name = ReadTitle(source);
        SkipToInitialState(source);
        return new LitmusReader(new(source)).Read(path, name);
    }

    private static string ReadTitle(SourceText source)
    {
        const string Advice = "a test begins with 'RISCV' and its name";
        source.SkipBlanks();
        if (source.Rest.IsEmpty) throw SourceText.Refuse(source.Path, 1, $"the file is empty; {Advice}");
        string architecture = source.TakeWhile(letter => !char.IsWhiteSpace(letter));
        if (!architecture.Equals("RISCV", StringComparison.OrdinalIgnoreCase))
            throw source.Refuse($"the architecture {Spelling.Quote(architecture)} is not supported; {Advice}");

        source.TakeWhile(letter => letter != '\n' && char.IsWhiteSpace(letter));
        string name = source.TakeWhile(
            letter => !char.IsWhiteSpace(letter) && !char.IsControl(letter) && !"({\";".Contains(letter));
        if (name == "") throw source.Refuse($"the name is missing; {Advice}");
        if (name == "--") name = Spelling.Printable(Path.GetFileName(source.Path));
        return name.EndsWith(".litmus", StringComparison.Ordinal) ? name[..^".litmus".Length] : name;
    }

    /// <summary>Passes the description and the Key=value lines, in both of which a brace means nothing.</summary>
    private static void SkipToInitialState(SourceText source)
    {
        int title = source.Line;

        // herd7 takes most of this part as free text, so published tests have comments here that are never closed.
        for (bool comments = true; ;)
        {
            comments = comments && source.TrySkipBlanks();
            source.SkipSpace();
            if (source.Rest is ['{', ..]) return;
            if (source.Rest.IsEmpty) throw SourceText.Refuse(source.Path, title, "no initial state follows; put one in { }");
            if (source.Rest[0] == '"') source.Skip(source.Rest[1..].IndexOf('"') + 2);
            else if (Annotation.IsMatch(source.Rest)) source.TakeWhile(letter => letter != '\n');
            else source.TakeWhile(letter => letter is not ('\n' or '{') && (letter != '"' || source.Line != title));
        }
    }

    private LitmusTest Read(string path, string name)
    {
        ReadList("{", "}", ReadDeclaration);
        ThreadCode[] threads = new CodeReader(_tokens, _places).Read();

        List<Place> shown = [];
        if (_tokens.Accept("locations")) ReadList("[", "]", () => shown.Add(ReadLocation()));
        ConditionReader conditions = new(_tokens, _places, _symbols);
        Proposition filter = _tokens.Accept("filter") ? conditions.Read() : Proposition.True;
        (Quantifier quantifier, Proposition condition) =
            _tokens.AtEnd ? (Quantifier.Forall, Proposition.True) : (ReadQuantifier(), conditions.Read());

        // "with" says what other models are expected to answer.
        _tokens.Accept(";");
        if (!_tokens.AtEnd && !_tokens.Accept("with")) throw _tokens.Expected(@"'/\', '\/' or the end of the test");
        _places.CheckMentions(threads);
        shown.AddRange(condition.Places);
        return new(path, name, threads, _symbols, [.. Place.InOrder(shown)], filter, quantifier, condition);
    }

    private void ReadList(string open, string close, Action readItem)
    {
        _tokens.Expect(open);
        while (!_tokens.Accept(close))
        {
            if (_tokens.Accept(";")) continue;
            readItem();
            if (_tokens.Next.Text != ";" && _tokens.Next.Text != close) throw _tokens.Expected($"';' or '{close}'");
        }
    }

    private void ReadDeclaration()
    {
        int line = _tokens.Next.Line;
        _tokens.Accept("_Atomic");
        Token second = _tokens.Ahead(1);
        bool typed = _tokens.Next.Kind == TokenKind.Name
            && (second.Kind is TokenKind.Name or TokenKind.Number || second.Text == "*"
                || (second.Text == "[" && _tokens.Ahead(2).Kind == TokenKind.Name));
        DataType? type = _tokens.Accept("*") ? DataType.Pointer : typed ? _places.ReadType() : null;
        Place place = _places.ReadPlace();
        if (type is not null) _symbols.Declare(place, type.Value);
        if (!_tokens.Accept("=")) return;

        ulong value = _places.ReadValue();
        if (place is { IsRegister: true, Index: 0 } && value != 0) throw _tokens.Refuse(line, $"{place} is always zero");
        if (!_symbols.Initialize(place, value)) throw _tokens.Refuse(line, $"{place} is given two initial values");
    }

    private Place ReadLocation()
    {
        Place place = _places.ReadPlace();
        if (_tokens.Accept("*")) _symbols.Declare(place, DataType.Pointer);
        else if (_tokens.Next.Kind == TokenKind.Name) _symbols.Declare(place, _places.ReadType());
        return place;
    }

    private Quantifier ReadQuantifier()
    {
        if (_tokens.Accept("forall")) return Quantifier.Forall;
        if (_tokens.Accept("exists") || _tokens.Accept("final")) return Quantifier.Exists;
        if (!_tokens.Accept("~") && !_tokens.Accept("not")) throw _tokens.Expected("'exists', '~exists' or 'forall'");
        _tokens.Expect("exists");
        return Quantifier.NotExists;
    }
}
