using Cohsim.Guest.Linux.Signals;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Time;

/// <summary>A timer that sends a signal. It has at most one pending, and counts further expiries as that one's overrun.</summary>
internal sealed class SignalTimer(ProcessSignals signals, GuestClock clock, SignalInfo info, GuestThread? target)
    : GuestTimer(clock)
{
    private PendingSignal? _sent;
    private int _sentOverrun, _earlierOverrun;

    /// <summary>The overrun of the signal that was taken last.</summary>
    public int Overrun => _sent is { IsQueued: true } ? _earlierOverrun : _sentOverrun;

    public override bool WouldBeNoticed => info.Signal != Signal.None && signals.WouldBeNoticed(info.Signal, target);

    public override void Expire(long times)
    {
        if (info.Signal == Signal.None) return;
        if (_sent is not { IsQueued: true }) (_sent, _earlierOverrun, _sentOverrun) = (new(info), _sentOverrun, -1);
        _sentOverrun = (int)Math.Min(_sentOverrun + times, int.MaxValue);
        if (info.Code == SignalInfo.FromTimer) _sent.Info = info with { Source = info.Source | ((ulong)_sentOverrun << 32) };
        if (!_sent.IsQueued) signals.Post(_sent, target);
    }
}
