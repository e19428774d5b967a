using Cohsim.Engine;

namespace Cohsim.Machines.Caches;

internal enum Replacement
{
    Lru,
    Plru,
    Fifo,
    Random,
}

/// <summary>The geometry and replacement policy of a set-associative array.</summary>
internal sealed record CacheShape(string Name, int Sets, int Ways, Replacement Replacement)
{
    /// <summary>The most slots that one level may have over all tiles, which bounds the host's memory.</summary>
    public const long MostSlots = 1L << 27;

    /// <summary>Zero for an infinite cache.</summary>
    public int Slots => Sets * Ways;

    public bool IsInfinite => Sets == 0;

    public static CacheShape Infinite(string name) => new(name, Sets: 0, Ways: 1, Replacement.Lru);
}

/// <summary>The three settings that give one array its <see cref="CacheShape"/>.</summary>
internal sealed class ShapeSettings(string name, string noun, int ways)
{
    public Setting<int> Ways { get; } = Setting.Count($"{name}.ways", ways, 1, 4096, $"Associativity of {noun}.");

    public Setting<Replacement> Policy { get; } = Setting.Choice(
        $"{name}.replacement", Replacement.Lru,
        $"Which line of a full set leaves {noun}; plru is the binary tree's approximation of lru.");

    public CacheShape FromBytes(MachineSettings machine, Setting<long> size) =>
        FromBytes(machine, size, MachineSettings.LineSetting);

    public CacheShape FromBytes(MachineSettings machine, Setting<long> size, Setting<long> line)
    {
        long lineBytes = machine.Values.Get(line), bytes = machine.Values.Get(size);
        if (bytes == Setting.Infinite) return CacheShape.Infinite(name);
        long setBytes = lineBytes * machine.Values.Get(Ways);
        if (bytes % setBytes != 0)
        {
            throw machine.Values.Refuse(
                $"a cache holds whole sets of {setBytes} bytes (ways times line); "
                + "make the size a multiple of that, or take fewer ways",
                size, Ways, line);
        }

        return FromSlots(machine, size, bytes / lineBytes);
    }

    public CacheShape FromSlots(MachineSettings machine, Setting size, long slots)
    {
        Settings settings = machine.Values;
        int ways = settings.Get(Ways);
        if (slots % ways != 0)
            throw settings.Refuse("the entries must fill whole sets; make them a multiple of the ways", size, Ways);
        if (slots * machine.Cores > CacheShape.MostSlots)
        {
            throw settings.Refuse(
                $"all tiles together would have {slots * machine.Cores:N0} lines at this level, and the limit is "
                + $"{CacheShape.MostSlots:N0}; take a smaller size or fewer cores",
                size, MachineSettings.CoresSetting);
        }

        return new(name, (int)(slots / ways), ways, ways > 1 ? settings.Get(Policy) : Replacement.Lru);
    }
}
