using Cohsim.Engine;

namespace Cohsim.Verification.Litmus;

/// <summary>Reads the places and values that the initial state and the conditions are made of.</summary>
internal sealed class PlaceReader(Tokens tokens, Symbols symbols)
{
    // The initial state names threads and labels before the code has declared them.
    private readonly List<(int Line, int Thread, string? Label)> _mentions = [];

    /// <summary>Whether a register of a thread comes next, as in <c>1:x5</c>.</summary>
    public bool AtRegister => AtThread && Registers.Find(tokens.Ahead(2).Text) >= 0;

    private bool AtThread => tokens.Ahead(1).Text == ":";

    public Place ReadPlace()
    {
        Registers.RefuseSymbolic(tokens);
        if (AtThread) return new(ReadThread(), Registers.Read(tokens));
        bool bracketed = tokens.Accept("[");
        Token name = tokens.Name("a variable or a register, such as x or 0:x5");
        if (bracketed) tokens.Expect("]");
        RefuseArray(name);
        return new(0, IndexOf(name.Text, name.Line), name.Text);
    }

    /// <summary>A number, or the address of a variable or of a thread's label.</summary>
    public ulong ReadValue()
    {
        if (AtThread)
        {
            int thread = ReadThread();
            Token label = tokens.Name("a label");
            _mentions.Add((label.Line, thread, label.Text));
            return AddressOf(Symbols.LabelName(thread, label.Text), label.Line);
        }

        if (tokens.Next.Kind == TokenKind.Number) return tokens.Number();
        tokens.Accept("&");
        Token name = tokens.Name("a number or a variable");
        RefuseArray(name);
        return AddressOf(name.Text, name.Line);
    }

    public DataType ReadType()
    {
        Token name = tokens.Name("a type");
        return tokens.Accept("*") ? DataType.Pointer
            : DataType.Named.TryGetValue(name.Text, out DataType type) ? type
            : throw tokens.Refuse(name.Line, Spelling.Unknown("or unsupported type", name.Text, DataType.Named.Keys));
    }

    public ulong AddressOf(string name, int line) => Symbols.AddressOf(IndexOf(name, line));

    /// <summary>Makes sure that every thread and label named so far exists.</summary>
    public void CheckMentions(IReadOnlyList<ThreadCode> threads)
    {
        foreach ((int line, int thread, string? label) in _mentions)
        {
            if (thread >= threads.Count)
                throw tokens.Refuse(line, $"there is no thread {thread}; the last is P{threads.Count - 1}");
            if (label is not null && !threads[thread].Labels.ContainsKey(label))
                throw tokens.Refuse(line, $"P{thread} has no label {Spelling.Quote(label)}");
        }
    }

    private int ReadThread()
    {
        string text = tokens.Next.Text;
        if (!int.TryParse(text.AsSpan(text.StartsWith('P') ? 1 : 0), out int thread) || thread < 0)
            throw tokens.Expected("a thread's number");
        _mentions.Add((tokens.Take().Line, thread, null));
        tokens.Expect(":");
        return thread;
    }

    private int IndexOf(string name, int line) => symbols.IndexOf(name) is < Symbols.MostNames and int index
        ? index
        : throw tokens.Refuse(line, $"a test may have at most {Symbols.MostNames} variables");

    private void RefuseArray(Token name)
    {
        if (tokens.Next.Text == "[" && tokens.Ahead(1).Kind == TokenKind.Number)
            throw tokens.Refuse(name.Line, $"arrays are not supported; give each element of {name} a variable of its own");
    }
}
