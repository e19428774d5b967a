namespace Cohsim.Machines.Traces;

/// <summary>
/// The part of a file that is in memory, as a ring of blocks, from which each core takes its own records. A block is
/// read in the cycle after the last core has ended its records in the block whose place it takes. That rule is in
/// simulated time, so it does not matter how far cores have run ahead of the event queue.
/// </summary>
internal sealed class TraceWindow
{
    private const long Waiting = -1;

    private readonly TraceReader _reader;
    private readonly TimedCore[] _cores;
    private readonly Action _poll;
    private readonly Block?[] _ring;
    private readonly TraceRecord[] _unsorted;

    // For each core, the number of the block that it is in.
    private readonly long[] _places;
    private long _oldest, _next;
    private long _readableFrom;
    private bool _ended;

    /// <param name="reader">The file.</param>
    /// <param name="cores">Those that it may name, or the one that it is for.</param>
    /// <param name="records">How many to hold, which is rounded up to whole blocks.</param>
    /// <param name="poll">Called for each block.</param>
    public TraceWindow(TraceReader reader, TimedCore[] cores, int records, Action poll)
    {
        (_reader, _cores, _poll) = (reader, cores, poll);
        _ring = new Block[IsShared ? ((records - 1) / TraceReader.BlockRecords) + 1 : 1];
        _unsorted = IsShared ? TraceReader.NewBlock() : [];
        _places = new long[cores.Length];
        Array.Fill(_places, Waiting);
    }

    private bool IsShared => _cores.Length > 1;

    /// <summary>Reads as much as there is room for, and hands it to the cores that have nothing.</summary>
    public void Fill()
    {
        while (!_ended && _next - _oldest < _ring.Length) ReadBlock();
    }

    /// <summary>A core has ended its records of a block. It is given those of a later one, when there are any.</summary>
    public void Leave(TimedCore leaver)
    {
        int core = IsShared ? leaver.Cache.Self.Tile : 0;
        long number = _places[core];
        Block left = BlockAt(number);
        left.Users--;
        left.LastUse = Math.Max(left.LastUse, leaver.Cycle);
        _places[core] = Waiting;
        while (++number < _next && !TryEnter(core, number))
        {
        }

        while (_oldest < _next && BlockAt(_oldest).Users == 0)
        {
            // A core that has the file to itself has nobody to wait for.
            if (IsShared) _readableFrom = Math.Max(_readableFrom, BlockAt(_oldest).LastUse + 1);
            _oldest++;
            Fill();
        }
    }

    private Block BlockAt(long number) => _ring[number % _ring.Length] ??= new(_cores.Length);

    private bool TryEnter(int core, long number)
    {
        Block block = BlockAt(number);
        int first = block.Starts[core], count = block.Starts[core + 1] - first;
        if (count == 0) return false;
        _places[core] = number;
        _cores[core].Enter(this, new(block.Records, first, count), block.ReadableFrom);
        return true;
    }

    private void ReadBlock()
    {
        _poll();
        Block block = BlockAt(_next);
        int count = _reader.Read(IsShared ? _unsorted : block.Records);
        _ended = count == 0;
        if (_ended) return;
        if (IsShared) SortByCore(_unsorted.AsSpan(0, count), block);
        else block.Starts[1] = count;

        (block.ReadableFrom, block.LastUse) = (_readableFrom, 0);
        for (int core = 0; core < _cores.Length; core++)
        {
            if (block.Starts[core + 1] > block.Starts[core]) block.Users++;
            if (_places[core] == Waiting) TryEnter(core, _next);
        }

        _next++;
    }

    private static void SortByCore(ReadOnlySpan<TraceRecord> records, Block block)
    {
        (int[] starts, TraceRecord[] sorted) = (block.Starts, block.Records);
        Array.Clear(starts);
        foreach (ref readonly TraceRecord record in records) starts[record.Core]++;
        for (int core = 1; core < starts.Length; core++) starts[core] += starts[core - 1];
        for (int at = records.Length - 1; at >= 0; at--) sorted[--starts[records[at].Core]] = records[at];
    }

    private sealed class Block(int cores)
    {
        /// <summary>Those of each core together.</summary>
        public TraceRecord[] Records { get; } = TraceReader.NewBlock();

        /// <summary>Where each core's begin, and last where they all end.</summary>
        public int[] Starts { get; } = new int[cores + 1];

        /// <summary>The cores that have yet to end their records here.</summary>
        public int Users { get; set; }

        public long ReadableFrom { get; set; }

        public long LastUse { get; set; }
    }
}
