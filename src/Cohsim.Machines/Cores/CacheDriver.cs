using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Cores;

/// <summary>Takes the place of a core that runs no program: it makes accesses of its own, through a real store buffer.</summary>
internal abstract class CacheDriver : ICacheClient
{
    protected CacheDriver(MemorySystem system, CacheController cache, bool buffersStores)
    {
        (System, Cache) = (system, cache);
        Stores = buffersStores ? new(system, cache, StoreLeftBuffer) : null;
        cache.Client = this;
    }

    public CacheController Cache { get; }

    public StoreBuffer? Stores { get; }

    protected MemorySystem System { get; }

    /// <summary>The first cycle that has not begun before the event at hand.</summary>
    protected long Now => System.Clock.CycleFrom(System.Events.Now);

    /// <summary>Runs the events of a memory system and of its drivers.</summary>
    /// <returns>How many ran; fewer than <paramref name="most"/> if none is left, or the next came at the end or later.</returns>
    public static int RunEvents(MemorySystem system, ReadOnlySpan<CacheDriver> drivers, int most, long end = long.MaxValue)
    {
        int count = 0;
        for (; count < most && system.Events.TryTake(out int number, out int message) && system.Events.Now < end; count++)
        {
            Component component = new((ushort)number);
            if (component.Part == Part.Core) drivers[component.Tile].Turn();
            else if (component.Part == Part.StoreBuffer) drivers[component.Tile].Stores!.Tick();
            else system.Deliver(component, message);
        }

        return count;
    }

    public void TakeTurnIn(long cycle) =>
        System.Events.Schedule(System.Clock.TimeOf(cycle), new Component(Part.Core, Cache.Self.Tile).Number, 0, 0);

    public abstract void Completed(Access access, long cycle);

    // It asks the cache about every access, so it has nothing to forget.
    void ICacheClient.Disturbed()
    {
    }

    void ICacheClient.DataSlotChanged(int slot)
    {
    }

    void ICacheClient.CodeSlotChanged(int slot)
    {
    }

    /// <summary>The driver's event.</summary>
    protected abstract void Turn();

    protected abstract void StoreLeftBuffer();
}
