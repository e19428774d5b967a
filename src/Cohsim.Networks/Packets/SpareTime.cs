using Cohsim.Engine;

namespace Cohsim.Networks.Packets;

/// <summary>
/// The channels as best-effort packets see them. Such a packet takes only cycles that are free, and delays no other kind.
/// </summary>
/// <remarks>
/// An ordinary packet that is sent later cannot turn it out of cycles already booked. It books as many further ones here
/// instead, so that a channel still carries no more than its bandwidth.
/// </remarks>
/// <param name="channels">How many there are.</param>
/// <param name="step">The cycles from a head's start on one channel to its earliest start on the next.</param>
/// <param name="patience">The cycles that a best-effort packet may wait in all.</param>
internal sealed class SpareTime(int channels, int step, int patience)
{
    /// <summary>In place of the head's cycle, for a packet that has been dropped.</summary>
    public const long Dropped = -1;

    public static readonly Setting<Duration> StaleAfter = Setting.Duration(
        "network.stale_after", "100", 0, 100_000,
        "A best-effort packet yields to all others, and is dropped once it has waited so long; 0 treats it like any other");

    private readonly Calendars _taken = new(channels, step);

    /// <summary>The cycles booked so far, by packets of both kinds.</summary>
    public long Busy(int channel) => _taken.Busy(channel);

    /// <summary>Notes an ordinary packet that takes a channel from a cycle on.</summary>
    public void Yield(int channel, long start, int flits, long now) => _taken.BookOne(channel, start, flits, now);

    /// <summary>Books one channel for a best-effort packet, whose head would be here by a cycle had it never waited.</summary>
    public long Book(int channel, long head, long unhindered, int flits, long now)
    {
        long latest = unhindered + patience;
        if (head <= latest && _taken.TryBookAt(channel, head, flits, now)) return head + step;
        return _taken.HasRoom(channel, head, latest, flits, now) ? _taken.BookOne(channel, head, flits, now) : Dropped;
    }
}
