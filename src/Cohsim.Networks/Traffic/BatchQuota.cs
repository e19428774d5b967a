using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>
/// Says when a batch of a closed loop is over: when every stream has completed its quota, so that slow nodes are not
/// under-represented. A network may starve a node for ever, so there is a deadline too.
/// </summary>
/// <param name="quotas">For each stream, the requests that it must complete.</param>
/// <param name="unhindered">How long the slowest stream would take if it were never blocked.</param>
/// <param name="limit">The deadline, as a multiple of that time or of the fastest stream's, whichever is longer.</param>
internal sealed class BatchQuota(int[] quotas, double unhindered, int limit)
{
    private readonly int[] _completed = new int[quotas.Length];
    private int _met;
    private long _start, _deadline = EventQueue.Never;

    /// <summary>The streams that are short of their quota.</summary>
    public int Lacking => quotas.Length - _met;

    /// <returns>Whether that ends the batch.</returns>
    public bool Complete(int stream, long now)
    {
        if (++_completed[stream] == quotas[stream] && ++_met == 1)
            _deadline = _start + (long)Math.Min(limit * Math.Max(now - _start, unhindered), TrafficDriver.EndOfTime);
        return Lacking == 0 || now >= _deadline;
    }

    public void Restart(long now)
    {
        Array.Clear(_completed);
        (_met, _start, _deadline) = (0, now, EventQueue.Never);
    }
}
