using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>What a receive queue accepts. The states follow each other in this order.</summary>
internal enum Serve
{
    /// <summary>Whatever fits; the next batch is A.</summary>
    NA,

    /// <summary>Only retries of batch A, while newcomers gather in batch B.</summary>
    A,
    NB,
    B,
}

/// <summary>Serves the packets that a receive queue has refused in batches, so that none is refused for ever.</summary>
internal sealed class Reservation(SciNode node)
{
    private static readonly Statistic[] Shares =
    [
        .. Enum.GetNames<Serve>().Select(state => new Statistic(
            $"serve{state}", "fraction", $"The share of time that the queue's reservation was in the state SERVE_{state}")),
    ];

    private static readonly Statistic
        ByCount = new("endedByCount", "batches", "Reservation states that ended because all their packets had been taken"),
        ByTimeout = new("endedByTimeout", "batches", "Reservation states that ended because no retry came");

    private readonly SciDesign _design = node.Ring.Design;
    private readonly int[] _owed = new int[2];
    private readonly long[] _time = new long[4];
    private long _since, _byCount, _byTimeout;
    private int _quietFlips;

    public Serve State { get; private set; }

    public bool IsOpen => State is Serve.NA or Serve.NB;

    /// <summary>The batch that is served, or will be next: 0 for A and 1 for B.</summary>
    private int Batch => (int)State / 2;

    /// <summary>The counter of a retry phase. One that has reached its limit stays there.</summary>
    public int Owed(Phase retry) => _owed[retry - Phase.RetryA];

    public bool Admits(Phase phase, bool hasRoom, long cycle, out Phase next)
    {
        if (phase >= Phase.RetryA && Owed(phase) == 0)
        {
            node.Log(LinkError.WrongPhase, cycle);
            phase = Phase.DoTry;
        }

        next = phase;
        bool isServed = phase == Phase.RetryA + Batch;
        if (isServed) _quietFlips = 0;
        if (hasRoom && (IsOpen || isServed))
        {
            next = Phase.NoTry;
            if (isServed && _owed[Batch] < _design.BusyLimit && --_owed[Batch] == 0 && !IsOpen)
            {
                _byCount++;
                MoveOn(cycle);
            }

            return true;
        }

        if (phase == Phase.DoTry)
        {
            int batch = IsOpen ? Batch : 1 - Batch;
            _owed[batch] = Math.Min(_owed[batch] + 1, _design.BusyLimit);
            next = Phase.RetryA + batch;
        }

        if (IsOpen && _owed[Batch] > 0) MoveOn(cycle);
        return false;
    }

    public void AllocationFlips(long cycle)
    {
        if (IsOpen || ++_quietFlips < _design.ReservationTimeout) return;
        if (_owed[Batch] < _design.BusyLimit) node.Log(LinkError.EarlyTimeout, cycle);
        _owed[Batch] = 0;
        _byTimeout++;
        MoveOn(cycle);
    }

    public void Report(StatGroup stats, long cycles)
    {
        for (int state = 0; state < _time.Length; state++)
            stats.AddRatio(Shares[state], _time[state] + (state == (int)State ? cycles - _since : 0), cycles);
        stats.Add(ByCount, _byCount);
        stats.Add(ByTimeout, _byTimeout);
    }

    private void MoveOn(long cycle)
    {
        _time[(int)State] += cycle - _since;
        (State, _since, _quietFlips) = (State == Serve.B ? Serve.NA : State + 1, cycle, 0);
    }
}
