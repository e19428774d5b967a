using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>
/// Sums the statistics of the marked parts of a run, as differences between reports. Marks nest, so the region lasts
/// until as many have ended as have begun.
/// </summary>
internal sealed class RegionOfInterest(Func<StatGroup> report)
{
    private readonly StatGroup _sum = new();
    private long _depth;

    public bool IsMarked { get; private set; }

    public bool IsOpen => _depth > 0;

    public void Begin()
    {
        IsMarked = true;
        if (_depth++ == 0) _sum.Accumulate(report(), -1);
    }

    /// <summary>Undoes one <see cref="Begin"/> of a region that is open.</summary>
    public void End()
    {
        if (--_depth == 0) _sum.Accumulate(report(), +1);
    }

    /// <summary>The statistics of the region, closed now if it is still open, or of the whole run if none was marked.</summary>
    public StatGroup Finish()
    {
        if (_depth > 0 || !IsMarked) _sum.Accumulate(report(), +1);
        _depth = 0;
        return _sum;
    }
}
