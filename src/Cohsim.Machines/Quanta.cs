using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>Time cut into equal spans. No core runs past the end of one, so that is where a thread can act on another.</summary>
internal sealed class Quanta(EventQueue events, Clock clock, int quantumCycles)
{
    private readonly Divisor _quantum = new(clock.TimeOf(quantumCycles));
    private long _nextTime;
    private long _nextCycle;

    /// <summary>The cycle at which the next quantum begins.</summary>
    public long NextCycle
    {
        get
        {
            if (events.Now >= _nextTime)
            {
                long next = _quantum.Quotient(events.Now) + 1;
                (_nextTime, _nextCycle) = (next * _quantum.Value, next * quantumCycles);
            }

            return _nextCycle;
        }
    }
}
