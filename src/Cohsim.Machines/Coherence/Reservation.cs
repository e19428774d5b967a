namespace Cohsim.Machines.Coherence;

/// <summary>
/// The word that a load-reserved marked. For a short while after, interventions for its line wait, so that the
/// store-conditional succeeds however many cores compete. The wait is bounded, so it cannot deadlock.
/// </summary>
/// <remarks>A snoop cannot wait, so on a snooping bus it is the other caches' grants for the line that do.</remarks>
internal sealed class Reservation(Fabric fabric, SnoopingBus? bus, Component cache, long holdTime)
{
    private const long NoLine = -1;

    private long _line = NoLine;
    private long _turnedAway = NoLine;
    private ulong _address;
    private long _heldUntil;
    private bool _awaited;
    private bool _storeAwaitsBus;

    public long Line => _line;

    public int Tile => cache.Tile;

    /// <summary>Whether the bus has this on its list of holds.</summary>
    public bool IsListed { get; set; }

    public bool IsTaken => _line != NoLine;

    public bool Covers(long line, ulong address) => line == _line && address == _address;

    /// <param name="line">The line read.</param>
    /// <param name="address">The word read.</param>
    /// <param name="now">The time.</param>
    /// <param name="hold">False when others already wait for the line, or a loop of load-reserveds would starve them.</param>
    public void Take(long line, ulong address, long now, bool hold)
    {
        if (hold || line != _line) (_heldUntil, _awaited) = (hold ? now + holdTime : 0, false);
        (_line, _address, _storeAwaitsBus) = (line, address, false);
        if (hold) bus?.Honour(this);
    }

    /// <summary>The store-conditional needs the bus, and the hold lasts until it has had it.</summary>
    public void AwaitBus()
    {
        _storeAwaitsBus = true;
        bus?.Honour(this);
    }

    public bool HoldsBus(long now) => IsTaken && (_storeAwaitsBus || now < _heldUntil);

    /// <summary>Whether an intervention must wait. If so, the cache is reminded of it when the hold ends.</summary>
    public bool HoldsOff(long line, long now)
    {
        if (line != _line || now >= _heldUntil) return false;
        if (!_awaited) fabric.Remind(cache, line, _heldUntil);
        return _awaited = true;
    }

    /// <summary>Whether a probe, which cannot wait, is to come again.</summary>
    public bool TurnsAway(long line, long now)
    {
        if (line != _line || now >= _heldUntil) return false;
        _turnedAway = line;
        return true;
    }

    /// <summary>A line for which a probe was turned away is not held again until it has been fetched anew.</summary>
    public bool MayHoldAgain(long line, bool missed)
    {
        if (missed && line == _turnedAway) _turnedAway = NoLine;
        return line != _turnedAway;
    }

    /// <summary>Gives the reservation up, and lets any waiting intervention in at a time.</summary>
    public void Drop(long then)
    {
        if (_line != NoLine && _awaited && then < _heldUntil) fabric.Remind(cache, _line, then);
        _line = NoLine;
    }

    /// <summary>The cache may no longer write a line, or another has written it.</summary>
    public void Lose(long line)
    {
        if (line == _line) _line = NoLine;
    }
}
