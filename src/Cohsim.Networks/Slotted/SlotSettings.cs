using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Slotted;

/// <summary>The <c>slots.*</c> settings, and the slotted ring that they describe.</summary>
internal static class SlotSettings
{
    public const string Topology = "slotted-ring";

    private const int NodesPerGroup = 8;

    private static readonly Setting<int> Stages = Setting.Count(
        "slots.stages", 25, NodesPerGroup, 8000, "Pipeline stages of a slotted ring for every eight nodes; each takes a cycle");

    private static readonly Setting<bool> WholeFrames = Setting.Flag(
        "slots.whole_frames", false, "Whether stages are added to fill the last frame; otherwise what is left over stays idle");

    private static readonly Setting<int> Probes = Setting.Count(
        "slots.probes", 2, 1, 2, "Probe slots beside each block slot: one for even and one for odd lines, or one for all");

    private static readonly Setting<bool> Refill = Setting.Flag(
        "slots.refill", false, "Whether a node may fill a slot that it has just emptied, which can starve the others");

    private static readonly Setting<bool> LateAck = Setting.Flag(
        "slots.late_ack", true, "Whether the answer to a cache's probe travels in the next slot of its kind, and not in its own");

    public static IReadOnlyList<Setting> All => [Stages, WholeFrames, Probes, Refill, LateAck];

    public static SteppedNetwork Build(NetworkPlan plan) => new SlottedRing(plan, FramesFor(plan), plan.Settings.Get(Refill));

    public static bool AcksLate(Settings settings) => settings.Get(LateAck);

    private static Frames FramesFor(NetworkPlan plan)
    {
        Settings settings = plan.Settings;
        int width = (int)settings.Get(NetworkSettings.LinkWidth), probes = settings.Get(Probes);
        int probe = Above(Math.Max(1, plan.HeaderBytes), width), block = Above(plan.MostBytes, width);
        int frame = (probes * probe) + block, stages = Above(settings.Get(Stages) * plan.Nodes, NodesPerGroup);
        if (settings.Get(WholeFrames) || stages < frame) stages = Above(stages, frame) * frame;
        return new(plan.Nodes, stages, probes, probe, block);
    }

    private static int Above(int amount, int unit) => (amount + unit - 1) / unit;
}
