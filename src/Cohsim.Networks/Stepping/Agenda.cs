using System.Runtime.CompilerServices;
using Cohsim.Engine;

namespace Cohsim.Networks.Stepping;

/// <summary>What a network has to do in the cycles to come. Within a cycle it goes by kind, then rank, then as added.</summary>
internal sealed class Agenda
{
    public const int MostSubject = (1 << EventQueue.PayloadBits) - 1;

    // Its times are cycles, one to a bucket, so it knows exactly how long it is quiet.
    private readonly EventQueue _queue = new(typicalGap: 1);

    /// <summary>The first cycle with something to do, or <see cref="EventQueue.Never"/>.</summary>
    public long Next { get; private set; } = EventQueue.Never;

    public int Count => _queue.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long cycle, int subject, int kind = 0, int rank = 0)
    {
        _queue.Schedule(cycle, kind, rank, subject);
        Next = Math.Min(Next, cycle);
    }

    /// <summary>Removes the first thing to do in the <see cref="Next"/> cycle, and gives its subject.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Take(out int kind)
    {
        _queue.TryTake(out kind, out int subject);
        Next = _queue.QuietUntil;
        return subject;
    }
}
