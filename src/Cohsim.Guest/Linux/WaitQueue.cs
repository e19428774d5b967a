namespace Cohsim.Guest.Linux;

/// <summary>Why a sleep ended.</summary>
internal enum Wakeup
{
    /// <summary>What was awaited may have happened; look again.</summary>
    Woken,
    TimedOut,

    /// <summary>A signal is waiting to be handled.</summary>
    Interrupted,
}

/// <summary>The calls that sleep until some condition changes.</summary>
internal sealed class WaitQueue
{
    private readonly List<SystemCall> _sleepers = [];

    public void Add(SystemCall sleeper) => _sleepers.Add(sleeper);

    public void Remove(SystemCall sleeper) => _sleepers.Remove(sleeper);

    /// <summary>Wakes every sleeper at the next boundary. None of them runs within this call.</summary>
    public void WakeAll()
    {
        foreach (SystemCall sleeper in _sleepers) sleeper.Wake();
        _sleepers.Clear();
    }
}
