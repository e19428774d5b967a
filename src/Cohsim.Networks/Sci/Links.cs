namespace Cohsim.Networks.Sci;

/// <summary>
/// The pairs between the nodes' outputs. A pair stays in its cell while the nodes turn past it, so a node that changes nothing
/// need not be run. Row r holds what the nodes put out in the cycles that leave r when divided by the time of a hop.
/// </summary>
internal sealed class Links
{
    private readonly int[] _cells;
    private readonly int _nodes, _hop, _scrubber;
    private int _row;

    public Links(int nodes, int hop, int scrubber)
    {
        (_nodes, _hop, _scrubber) = (nodes, hop, scrubber);
        _cells = new int[nodes * hop];
        _cells.AsSpan().Fill(Pair.Go);
    }

    /// <summary>The cycle to run next.</summary>
    public long Cycle { get; private set; }

    /// <summary>The node whose input is the first of <see cref="Row"/>.</summary>
    public int FirstNode { get; private set; }

    /// <summary>How many pairs there are, which is the cycles of a trip.</summary>
    public int Length => _cells.Length;

    /// <summary>True once in the time of a hop.</summary>
    public bool EndsHop => _row == 0;

    /// <summary>The inputs of this cycle, which the nodes replace with their outputs.</summary>
    public Span<int> Row => _cells.AsSpan(_row * _nodes, _nodes);

    /// <summary>What a node put out some cycles before the latest one, and the next node has not yet seen.</summary>
    public ref int After(int node, int age)
    {
        int row = _row - 1 - age, column = node - FirstNode;
        if (row < 0) (row, column) = (row + _hop, column + 1);
        if (column < 0) column += _nodes;
        return ref _cells[(row * _nodes) + (column == _nodes ? 0 : column)];
    }

    public int GoBits()
    {
        int count = 0;
        foreach (int pair in _cells) count += Pair.IsGo(pair) ? 1 : 0;
        return count;
    }

    public void Turn()
    {
        Cycle++;
        if (++_row < _hop) return;
        _row = 0;
        if (++FirstNode == _nodes) FirstNode = 0;
    }

    /// <summary>Moves a ring of go idles on, in which nothing happens but that the scrubber inverts the counts.</summary>
    public void Coast(long cycles)
    {
        (long laps, long rest) = Math.DivRem(cycles, _cells.Length);
        for (int place = 0, node = _scrubber; place < _cells.Length; node = Next(node))
        {
            for (int age = 0; age < _hop; age++, place++)
            {
                if (((laps + (place + rest >= _cells.Length ? 1 : 0)) & 1) != 0) After(node, age) ^= Pair.Counts;
            }
        }

        Cycle += cycles;
        (long hops, long row) = Math.DivRem(Cycle, _hop);
        (_row, FirstNode) = ((int)row, (int)(hops % _nodes));
    }

    /// <summary>Adds up how often the counts would flip at each node's output if the ring coasted.</summary>
    public void CountFlips(long cycles, Span<Flips> ofNode)
    {
        (long laps, long rest) = Math.DivRem(cycles, _cells.Length);
        int behind = After((_scrubber + _nodes - 1) % _nodes, _hop - 1) ^ Pair.Counts;
        for (int hops = 0, node = _scrubber; hops < _nodes; hops++, node = Next(node))
        {
            for (int age = 0; age < _hop; age++)
            {
                int pair = After(node, age), edge = (pair ^ behind) & Pair.Counts;
                behind = pair;
                if (edge == 0) continue;

                // The pair behind the edge is put out by this node in the next cycle if the age is 0, and else a lap later.
                for (int ahead = 0, at = node; ahead < _nodes; ahead++, at = Next(at))
                {
                    int wait = (ahead * _hop) - age;
                    ofNode[at].Add(edge, laps + ((wait < 0 ? wait + _cells.Length : wait) < rest ? 1 : 0));
                }
            }
        }
    }

    private int Next(int node) => node + 1 == _nodes ? 0 : node + 1;
}

/// <summary>How often the two counts have changed at a node's output.</summary>
internal record struct Flips(long Circulation, long Allocation)
{
    public void Add(int changed, long times)
    {
        if ((changed & Pair.Circulation) != 0) Circulation += times;
        if ((changed & Pair.Allocation) != 0) Allocation += times;
    }
}
