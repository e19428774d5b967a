using Cohsim.Engine;
using Cohsim.Machines.Probes;
using Cohsim.Tests.Machines;

namespace Cohsim.Tests.Probes;

public sealed class SharingDistanceTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_distance_is_what_lies_between_two_accesses(bool distinct)
    {
        (Random random, AccessStream stream, List<long> lines) = (new(1), new(distinct), []);
        for (int step = 0; step < 3000; step++)
        {
            long line = random.Next(1 + (step / 30));
            int last = lines.LastIndexOf(line);
            List<long> between = lines[(last + 1)..];
            Assert.Equal(last < 0 ? null : distinct ? between.Distinct().Count() : between.Count, stream.Add(line));
            lines.Add(line);
        }
    }

    // Between core 1's two reads of line A come 50 of a private line, and 10 of line B by core 2: nine distances of 0.
    [Theory]
    [InlineData("accesses", false, 9)]
    [InlineData("lines", false, 10)]
    [InlineData("accesses", true, 10)]
    public void Only_shared_lines_count(string measure, bool perCore, int near)
    {
        const ulong A = 0, B = 64, Private = 128;
        AccessRig rig = new($"run.sharing=true sharing.distance={measure} sharing.distance_per_core={perCore}");
        _ = (rig.Read(0, A), rig.Read(0, B), rig.Read(1, A));
        for (int count = 0; count < 10; count++) rig.Read(2, B);
        for (int count = 0; count < 50; count++) rig.Read(1, Private);
        rig.Read(1, A);
        StatGroup stats = rig.Stats();
        Assert.Equal(
            (10, near / 10.0, 1.0),
            (stats.Count("sharing.distances.lifespans"), stats.Value("sharing.distances.below10"),
                stats.Value("sharing.distances.below100")));
    }
}
