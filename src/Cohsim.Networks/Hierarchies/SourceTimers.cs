using Cohsim.Engine;

namespace Cohsim.Networks.Hierarchies;

/// <summary>
/// What sources know of the packets that they have sent. Every copy gets a serial number, which tells a duplicate or a late
/// NACK from one that counts, even after the packet's own number has been reused.
/// </summary>
/// <param name="timeout">In network cycles.</param>
internal sealed class SourceTimers(long timeout)
{
    // All timers run equally long, so they expire in the order in which they were started.
    private readonly Queue<(long Due, int Id, long Serial)> _running = new();
    private (long First, long Latest)[] _copies = new (long, long)[64];
    private long _serial;

    /// <summary>The cycle in which a timer next expires, or <see cref="EventQueue.Never"/>.</summary>
    public long NextExpiry
    {
        get
        {
            while (_running.TryPeek(out (long Due, int Id, long Serial) timer))
            {
                if (IsLatest(timer.Id, timer.Serial)) return timer.Due;
                _running.Dequeue();
            }

            return EventQueue.Never;
        }
    }

    /// <returns>The serial number of a new packet's first copy.</returns>
    public long Open(int id)
    {
        if (id >= _copies.Length) Array.Resize(ref _copies, 2 * id);
        return _copies[id].First = _copies[id].Latest = ++_serial;
    }

    /// <summary>Stops a packet's timer, and gives the serial number of its next copy.</summary>
    public long Renew(int id) => _copies[id].Latest = ++_serial;

    public void Close(int id) => _copies[id] = (long.MaxValue, 0);

    /// <summary>Whether a copy is of a packet that has yet to arrive.</summary>
    public bool IsOpen(int id, long serial) => serial >= _copies[id].First;

    public bool IsFirst(int id, long serial) => serial == _copies[id].First;

    public bool IsLatest(int id, long serial) => serial == _copies[id].Latest;

    public void Start(int id, long serial, long cycle) => _running.Enqueue((cycle + timeout, id, serial));

    /// <summary>The packet whose timer is that of <see cref="NextExpiry"/>.</summary>
    public int TakeExpired() => _running.Dequeue().Id;
}
