using System.Runtime.ExceptionServices;

namespace Cohsim.Verification.Search;

/// <summary>Breadth-first search on all host cores, with the result that one core would get.</summary>
/// <remarks>
/// Threads expand a batch of states while the set of known states stands still. Then one thread numbers the new states in
/// the order of their parents. Batches have fixed sizes, so nothing depends on the number of threads or on their timing.
/// </remarks>
internal sealed class StateSearch
{
    private const int StatesPerChunk = 32, ChunksPerBatch = 256;

    private readonly StateGraph _graph = new();
    private readonly Successors?[] _chunks = new Successors?[ChunksPerBatch];
    private readonly (ISearchModel Model, byte[] Buffer)[] _workers;
    private readonly SearchOptions _options;

    private StateSearch(Func<ISearchModel> newModel, SearchOptions options)
    {
        _options = options;
        _workers = new (ISearchModel, byte[])[Math.Clamp(options.Threads, 1, ChunksPerBatch)];
        for (int index = 0; index < _workers.Length; index++) _workers[index] = (newModel(), new byte[Packing.LongestState]);
    }

    /// <param name="start">The first state.</param>
    /// <param name="newModel">Called once for each thread, before the search and on the caller's thread.</param>
    /// <param name="options">Limits.</param>
    public static StateGraph Run(ReadOnlySpan<byte> start, Func<ISearchModel> newModel, SearchOptions options)
    {
        var search = new StateSearch(newModel, options);
        Span<byte> packed = new byte[Packing.MostPacked(start.Length)];
        packed = packed[..Packing.Pack(start, packed)];
        search._graph.Add(packed, Packing.Hash(packed), parent: 0, action: 0);
        search._graph.Outcome = search.Explore();
        return search._graph;
    }

    private SearchOutcome Explore()
    {
        for (int next = 0, levelEnd = 1; ;)
        {
            if (_options.Cancellation.IsCancellationRequested) return SearchOutcome.Cancelled;
            int end = Math.Min(levelEnd, next + (StatesPerChunk * ChunksPerBatch));
            int chunks = Expand(next, end);
            for (int index = 0; index < chunks; index++)
            {
                if (Merge(_chunks[index]!) is { } outcome) return outcome;
            }

            next = end;
            _options.Progress?.Invoke(new(_graph.Count, _graph.Count - next, _graph.Depth, _graph.Bytes));
            if (next < levelEnd) continue;
            if (_graph.Failure is not null) return SearchOutcome.Failed;
            if (next == _graph.Count) return SearchOutcome.Exhausted;
            levelEnd = _graph.Count;
            _graph.Depth++;
        }
    }

    private int Expand(int first, int end)
    {
        int chunks = (end - first + StatesPerChunk - 1) / StatesPerChunk, taken = -1;
        int threads = Math.Min(_workers.Length, chunks);
        try
        {
            if (threads == 1) Work(0);
            else Parallel.For(0, threads, Work);
        }
        catch (AggregateException problem)
        {
            ExceptionDispatchInfo.Throw(problem.InnerExceptions[0]);
        }

        return chunks;

        void Work(int worker)
        {
            (ISearchModel model, byte[] buffer) = _workers[worker];
            for (int chunk; (chunk = Interlocked.Increment(ref taken)) < chunks;)
            {
                int from = first + (chunk * StatesPerChunk);
                (_chunks[chunk] ??= new(_graph.States)).Collect(model, from, Math.Min(end, from + StatesPerChunk), buffer);
            }
        }
    }

    private SearchOutcome? Merge(Successors chunk)
    {
        // After a failed action the rest of the level is still looked at, as a failed state there is one step nearer.
        if (chunk.Failure is { Action: null })
        {
            _graph.Failure = chunk.Failure;
            return SearchOutcome.Failed;
        }

        _graph.Failure ??= chunk.Failure;
        if (_graph.Failure is not null) return null;
        chunk.MergeInto(_graph);
        if (_graph.Count > Math.Min(_options.MostStates, StateSet.Capacity)) return SearchOutcome.StateLimit;
        long bytes = _graph.Bytes + ((long)_graph.Count * _options.SpareBytesPerState);
        return bytes > _options.MostBytes ? SearchOutcome.MemoryLimit : null;
    }
}
