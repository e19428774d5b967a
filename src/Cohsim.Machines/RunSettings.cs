using Cohsim.Engine;
using Cohsim.Machines.Probes;

namespace Cohsim.Machines;

/// <summary>How a program is run on a machine, and when the run gives up.</summary>
internal sealed class RunSettings(MachineSettings machine)
{
    private static readonly Setting<Duration> QuantumSetting = Setting.Duration(
        "os.quantum", "200", 1, 1_000_000,
        "Wakes, signals, preemption, unmapping, region marks and exit take effect at multiples of this.");

    private static readonly Setting<Duration> TimeSliceSetting = Setting.Duration(
        "os.time_slice", "100us", 1, 1_000_000_000, "How long a thread keeps its core while others wait for one.");

    public static readonly Setting<bool> LockstepSetting = Setting.Flag(
        "run.lockstep", false, "Step every core one cycle at a time. It is slower, and gives the same statistics.");

    public static readonly Setting<bool> CheckSetting = Setting.Flag(
        "run.check", false, "Check every load and fetch against the stores before it, and stop at the first stale one.");

    public static readonly Setting<long?> MaxCyclesSetting = Setting.Limit(
        "run.max_cycles", "Stop the run, as a failure, after this many cycles.");

    public static readonly Setting<long> MaxMemorySetting = Setting.Size(
        "run.max_memory", "2GB", "64KB", "1TB",
        "Stop the run, as a failure, when the guest's touched pages and temporary files exceed this.");

    public static IReadOnlyList<Setting> All =>
    [
        QuantumSetting, TimeSliceSetting, LockstepSetting, CheckSetting, SharingProbe.Enabled, MaxCyclesSetting, MaxMemorySetting,
        .. SharingDistances.Settings,
    ];

    public int QuantumCycles { get; } = machine.Cycles(QuantumSetting);

    public long TimeSlice { get; } = machine.Time(TimeSliceSetting);

    public bool Lockstep { get; } = machine.Values.Get(LockstepSetting);

    public bool Check { get; } = machine.Values.Get(CheckSetting);

    public long? MaxCycles { get; } = machine.Values.Get(MaxCyclesSetting);

    public long MaxMemory { get; } = machine.Values.Get(MaxMemorySetting);

    public string MaxMemoryText => machine.Values.Text(MaxMemorySetting);
}
