namespace Cohsim.Tests.Machines;

internal static class HopCounting
{
    /// <summary>Every hop takes as long, and so much longer than all else that a miss's time gives their number.</summary>
    public const string SlowHops = "cores=8 l2.size=0 home.in_memory=true network.topology=fixed network.latency=1000";

    public static long Hops(long cycles) => cycles / 1000;

    /// <summary>What has been sent of one kind of message.</summary>
    public static (long Messages, long Bytes) Traffic(this AccessRig rig, string kind)
    {
        var stats = rig.Stats().Items("network.kinds").Single(known => known.Label == kind);
        return (stats.Count("messages"), stats.Count("bytes"));
    }
}
