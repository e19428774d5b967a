using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;
using Cohsim.Guest.Linux.Memory;

namespace Cohsim.Machines.Coherence;

/// <summary>Which accesses are taken to hit always, as papers assume of those that they do not study.</summary>
internal sealed class Idealisation
{
    private static readonly Setting<bool> FetchesSetting = Setting.Flag(
        "ideal.fetches", false, "Instruction fetches never wait for a miss.");

    private static readonly Setting<bool> PrivateSetting = Setting.Flag(
        "ideal.private", false,
        "Nor do system calls, and accesses to stacks, read-only pages and what the program marks as private.");

    private static readonly Setting<bool> SynchronizationSetting = Setting.Flag(
        "ideal.synchronization", false, "Nor do atomic operations, and accesses to what the program marks as synchronization.");

    private static readonly Setting<bool> SharedSetting = Setting.Flag(
        "ideal.shared", false, "Nor do all other loads and stores.");

    private readonly bool _fetches, _private, _synchronization, _shared;

    private Idealisation(Settings settings) =>
        (_fetches, _private, _synchronization, _shared) = (settings.Get(FetchesSetting), settings.Get(PrivateSetting),
            settings.Get(SynchronizationSetting), settings.Get(SharedSetting));

    public static Setting<bool>[] Settings => [FetchesSetting, PrivateSetting, SynchronizationSetting, SharedSetting];

    /// <summary>Whether lines that cores really compete for must change hands within a cycle.</summary>
    public bool CoversContention => _synchronization || _shared;

    public bool CoversPrivate => _private;

    /// <returns>Null if every access takes its real time.</returns>
    public static Idealisation? From(MachineSettings machine)
    {
        Setting<bool>[] chosen = Array.FindAll(Settings, machine.Values.Get);
        if (chosen.Length == 0) return null;
        if (machine.IsClustered)
        {
            throw machine.Values.Refuse(
                "a bridge takes its time over every access; turn that off, or take a protocol such as dir-mesi",
                [.. chosen, MachineSettings.ProtocolSetting]);
        }

        if (machine.Protocol.Traits.Order >= MessageOrder.Pair)
        {
            throw machine.Values.Refuse(
                "ideal messages keep their order only for each line, and the protocol needs more; turn that off, or take a "
                + "protocol such as dir-mesi",
                [.. chosen, MachineSettings.ProtocolSetting]);
        }

        return new(machine.Values);
    }

    public bool Covers(MemoryOperation operation, MemoryUse use, PageRights rights)
    {
        if (operation == MemoryOperation.Fetch) return _fetches;
        if (operation > MemoryOperation.Store || use == MemoryUse.Synchronization) return _synchronization;
        return use == MemoryUse.Private || (rights & PageRights.Write) == 0 ? _private : _shared;
    }
}
