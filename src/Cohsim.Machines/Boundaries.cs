using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>
/// The boundaries between <see cref="Quanta"/> that one program's kernel asks for. Only those are events.
/// </summary>
internal sealed class Boundaries(EventQueue events, Clock clock, int quantumCycles, int program)
{
    /// <summary>Simulated time ends here, after 26 days, with room to spare in 64 bits.</summary>
    public const long EndOfTime = EventQueue.Never / 2;

    private readonly Divisor _quantum = new(clock.TimeOf(quantumCycles));

    // The boundary events in the queue, the earliest on top. One that was put off stays there until its time.
    private readonly Stack<long> _queued = new();
    private long _wanted = EventQueue.Never;

    /// <summary>Asks for the boundary at time 0.</summary>
    public void Start() => Want(0);

    /// <summary>Asks for the first boundary that is after now and not before a time, unless an earlier one is wanted.</summary>
    public void Request(long time) =>
        Want((_quantum.Quotient(Math.Max(events.Now, Math.Min(time, EndOfTime) - 1)) + 1) * _quantum.Value);

    /// <summary>Takes a boundary's event, and says whether it is still wanted.</summary>
    public bool Reached()
    {
        _queued.Pop();
        long wanted = _wanted;
        _wanted = EventQueue.Never;
        if (wanted == events.Now) return true;
        Want(wanted);
        return false;
    }

    private void Want(long time)
    {
        if (time >= _wanted) return;
        _wanted = time;
        if (_queued.TryPeek(out long earliest) && earliest <= time) return;
        _queued.Push(time);
        events.Schedule(time, new Component(Part.Kernel, program).Number, 0, 0);
    }
}
