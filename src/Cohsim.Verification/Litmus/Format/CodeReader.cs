using Cohsim.Engine;
using Cohsim.Guest.Execution;

namespace Cohsim.Verification.Litmus;

/// <summary>Reads the table of instructions, which has a column for each thread.</summary>
internal sealed class CodeReader(Tokens tokens, PlaceReader places)
{
    public const int MostThreads = 8;

    private readonly List<(List<Statement> Statements, Dictionary<string, int> Labels)> _threads = [];

    private bool AtEndOfTable => tokens.AtEnd
        || (tokens.Next.Text is "locations" or "filter" or "exists" or "forall" or "final" or "observed" or "~"
            && tokens.Ahead(1).Text != ":");

    public ThreadCode[] Read()
    {
        tokens.Accept(";");
        do
        {
            if (_threads.Count == MostThreads)
                throw tokens.Refuse(tokens.Next.Line, $"a test may have at most {MostThreads} threads");
            tokens.Expect($"P{_threads.Count}");
            _threads.Add(([], []));
        }
        while (tokens.Accept("|"));

        tokens.Expect(";");
        while (!AtEndOfTable) ReadRow();
        return [.. _threads.Select((code, index) => new ThreadCode([.. code.Statements.Select(Resolver(index))], code.Labels))];
    }

    private void ReadRow()
    {
        int line = tokens.Next.Line, columns = 0;
        do
        {
            if (columns == _threads.Count) throw Mismatch("more");
            ReadCell(columns++);
        }
        while (tokens.Accept("|"));

        if (!tokens.Accept(";") && !AtEndOfTable) throw tokens.Expected("'|' or ';'");
        if (columns < _threads.Count) throw Mismatch("fewer");

        InputException Mismatch(string count) => tokens.Refuse(
            line, $"this row has {count} columns than the test has threads ({_threads.Count}); check each '|' and ';'");
    }

    private void ReadCell(int thread)
    {
        (List<Statement> statements, Dictionary<string, int> labels) = _threads[thread];
        while (tokens.Next.Kind == TokenKind.Name && tokens.Ahead(1).Text == ":")
        {
            Token label = tokens.Take();
            if (!labels.TryAdd(label.Text, statements.Count))
                throw tokens.Refuse(label.Line, $"P{thread} has the label {label} twice");
            tokens.Take();
        }

        if (tokens.Next.Text is "|" or ";" || AtEndOfTable) return;
        Statement statement = StatementReader.Read(tokens);
        statements.Add(statement);

        // A store that both releases and acquires comes after all earlier accesses, and before all later ones.
        if (statement.Operation == MemoryOperation.Store && statement.Ordering.HasFlag(Ordering.Acquire))
            statements.Add(StatementReader.Fence(0xFF) with { Line = statement.Line });
    }

    private Func<Statement, Statement> Resolver(int thread) => statement =>
    {
        if (statement.Label is not { } name) return statement;
        bool isLabel = _threads[thread].Labels.ContainsKey(name);
        string symbol = isLabel ? Symbols.LabelName(thread, name) : name;
        if (statement.Kind == StatementKind.Compute)
            return statement with { Immediate = places.AddressOf(symbol, statement.Line) };
        return isLabel ? statement : throw tokens.Refuse(statement.Line, $"P{thread} has no label {Spelling.Quote(name)}");
    };
}
