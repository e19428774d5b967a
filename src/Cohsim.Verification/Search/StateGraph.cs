namespace Cohsim.Verification.Search;

internal readonly record struct Edge(int Target, int Label);

/// <summary>What a search found. States are numbered breadth first from 0, the start.</summary>
internal sealed class StateGraph
{
    private readonly PagedList<(int Parent, int Action)> _origins = new();
    private readonly PagedList<long> _firstEdges = new();
    private readonly PagedList<Edge> _edges = new();

    public StateSet States { get; } = new();

    public SearchOutcome Outcome { get; set; }

    public SearchFailure? Failure { get; set; }

    public int Count => States.Count;

    public long Transitions { get; set; }

    /// <summary>Steps from the start to the furthest state that was expanded.</summary>
    public int Depth { get; set; }

    public long Bytes => States.Bytes + _origins.Bytes + _firstEdges.Bytes + _edges.Bytes;

    /// <param name="state">Its number.</param>
    /// <param name="buffer">Long enough for any state of the model.</param>
    public Span<byte> Read(int state, Span<byte> buffer) => Packing.Unpack(States[state], buffer);

    public byte[] Read(int state) => [.. Read(state, new byte[Packing.LongestState])];

    /// <summary>A shortest path from the start: each action, and the state that it leads to.</summary>
    public List<(int Action, int State)> PathTo(int state)
    {
        List<(int, int)> path = [];
        for (; state != 0; state = _origins[state].Parent) path.Add((_origins[state].Action, state));
        path.Reverse();
        return path;
    }

    /// <summary>The numbers, for <see cref="EdgeAt"/>, of the labelled edges that leave a state.</summary>
    public (long First, long End) EdgesOf(int state) => (FirstEdge(state), FirstEdge(state + 1));

    public Edge EdgeAt(long number) => _edges[number];

    public int Add(ReadOnlySpan<byte> packed, uint hash, int parent, int action)
    {
        int state = States.Add(packed, hash);
        if (state == _origins.Count) _origins.Add((parent, action));
        return state;
    }

    /// <summary>Edges must come in the order of their sources.</summary>
    public void AddEdge(int source, Edge edge)
    {
        while (_firstEdges.Count <= source) _firstEdges.Add(_edges.Count);
        _edges.Add(edge);
    }

    private long FirstEdge(int state) => state < _firstEdges.Count ? _firstEdges[state] : _edges.Count;
}
