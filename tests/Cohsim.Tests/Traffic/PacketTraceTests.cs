using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Programs;

namespace Cohsim.Tests.Traffic;

public sealed class PacketTraceTests : IDisposable
{
    private const string Heading = "cycle,source,destination,bytes\n", Rows = "0,0,15,72\n100,3,2,8\n";

    private static readonly (long Cycle, int Type, int From, int To, uint[] Dependents)[] Conversation =
        [(5, 1, 0, 3, [2]), (6, 6, 1, 3, [2, 3]), (8, 2, 3, 0, []), (100, 5, 3, 1, [9])];

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_netrace_packet_waits_for_all_that_it_depends_on()
    {
        // The third is due in cycle 8, and the second arrives in cycle 16. The fourth is due long after that.
        StatGroup stats = Nets.Replay(Netrace(Conversation), "network.topology=fixed");
        Assert.Equal((4, 10, 110), (stats.Count("packetsDelivered"), stats.Value("packetLatency"), stats.Count("cycles")));
        Assert.Equal((1, 8, 0), (stats.Count("heldBack"), stats.Value("heldFor"), stats.Count("saturated")));
        Assert.Equal((1 + 5 + 5 + 1) / (4 * 110.0), stats.Value("acceptedFlitRate"), 9);

        stats = Nets.Replay(Netrace(Conversation), "network.topology=fixed network.latency=1000");
        Assert.Equal((2006, 2, 1), (stats.Count("cycles"), stats.Count("heldBack"), stats.Count("saturated")));
    }

    [Fact]
    public void A_netrace_file_that_is_cut_anywhere_is_refused()
    {
        byte[] whole = Netrace(Conversation), packed = Gzip(whole);
        Assert.Equal(4, Nets.Replay(packed).Count("packetsDelivered"));
        for (int length = 4; length < whole.Length; length++) Assert.Contains("is cut short", Refusal(whole[..length]));
        for (int length = 1; length < packed.Length; length++) Assert.Contains("cut short or damaged", Refusal(packed[..length]));
    }

    [Fact]
    public void A_damaged_netrace_file_is_refused_with_the_reason()
    {
        Assert.Contains("packet 1 of 1: netrace has no packets of type 7", Refusal(Netrace([(0, 7, 0, 1, [])])));
        Assert.Contains("the header has 4 nodes", Refusal(Netrace([(0, 1, 0, 4, [])])));
        Assert.Contains("packet 2 of 2: cycle 3 comes after cycle 9", Refusal(Netrace([(9, 1, 0, 1, []), (3, 1, 0, 1, [])])));
        Assert.Contains("id 0 is to wait for it", Refusal(Netrace([(0, 1, 0, 1, [0])])));
        Assert.Contains("beyond 26 days", Refusal(Netrace([(-1, 1, 0, 1, [])])));
        Assert.Contains("more follows the 4 packets", Refusal([.. Netrace(Conversation), 0]));
        Assert.Contains("the trace has 4 nodes; add -s cores=4", Refusal(Netrace(Conversation), "cores=2"));
    }

    [SharedTheory]
    [Trait("Needs", "Tools")]
    [InlineData("lngrex.tra.bz2", 81_749, "packet")]
    [InlineData("example.tra.bz2", 175, "packet")]
    [InlineData("lngrex.tra.bz2", 81_749, "flit")]
    public void An_outside_trace_delivers_its_packets(string name, long packets, string model)
    {
        string path = Path.Join(SharedTheoryAttribute.Folder, "traces", name);
        JsonElement result = Nets.Result("--trace", path, "-s", $"network.model={model}");
        Assert.Equal(packets, result.GetProperty("stats").GetProperty("packetsDelivered").GetInt64());
        Assert.Equal(64, result.GetProperty("settings").GetProperty("cores").GetInt32());
        Assert.Contains("bzip2 archive is cut short", Refusal(File.ReadAllBytes(path)[..^20]));
    }

    [Theory]
    [InlineData(Heading + Rows)]
    [InlineData("\ufeffsep=;\r\n\"Src\"; Dest ;Size;Time;\r\n0;15;72.0;0;\r\n;;;;\r\n3;2;8;100;\r\n")]
    [InlineData("# mine\ncycle  source destination bytes delay\n 0 0 15 72 0\n90 3 2 8 10")]
    [InlineData("\"# cohsim packets nodes=16\",,,\n" + Heading + Rows + "# end,,,\n")]
    public void A_table_is_read_however_it_was_saved(string text)
    {
        // Corner to corner takes 7 + 6 + 4 cycles, and next door 2 + 1.
        StatGroup stats = Nets.Replay(Encoding.UTF8.GetBytes(text));
        Assert.Equal(((17 + 3) / 2.0, 103), (stats.Value("packetLatency"), stats.Count("cycles")));
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("0 r 1000\n", ":1: this is neither netrace's format nor a table of packets")]
    [InlineData("cycle,source,destination\n", "there is no column 'bytes'")]
    [InlineData("cycle,source,destination,bytes,clas\n", "unknown column 'clas'")]
    [InlineData(Heading + "#N/A,1,2,8\n", ":2: the cycle cannot be '#N/A'")]
    [InlineData("cycle,source,,destination,bytes\n1,2,3,4,8\n", "'3' stands in column 3")]
    [InlineData(Heading + "1,,2,8\n", ":2: the source cannot be ''")]
    [InlineData(Heading + "1.000,1,2,8\n", "the cycle cannot be '1.000'")]
    [InlineData(Heading + "1,000,1,2,8\n", "the row has more cells than the heading")]
    [InlineData(Heading + "1,1,2\n", "the row ends before its bytes")]
    [InlineData(Heading + "1,1,16,8\n2,0,0,8\n", ":2: there is no node 16")]
    [InlineData("# cohsim packets\n" + Heading + Rows, "is cut short at line 4")]
    [InlineData("# cohsim packets\n" + Heading + "1,1", "is cut short at line 3")]
    [InlineData("# cohsim packets largest=8\n" + Heading + Rows + "# end", "it needs classes=1 largest=72")]
    public void A_bad_table_is_refused_with_the_reason(string text, string reason) =>
        Assert.Contains(reason, Refusal(Encoding.UTF8.GetBytes(text)));

    [Fact]
    public void A_recorded_run_replays_with_the_same_packets_and_waits()
    {
        (string trace, string json) = (_folder["fft.csv.gz"], _folder["fft.json"]);
        Invocation run = Invocation.Of(
            "run", "fft", "-s", "cores=4", "-s", "network.multicast=false", "--record-packets", trace, "--json", json,
            "--", "-n", "256");
        Assert.Equal(0, run.Status);
        JsonElement recorded = JsonElement.Parse(File.ReadAllText(json)).GetProperty("stats");
        JsonElement replayed = Nets.Result("--trace", trace).GetProperty("stats");
        foreach (string name in (string[])["deliveries", "flits", "hops"])
            Assert.Equal(Of(recorded, name), Of(replayed, name));

        // The replay lacks the few packets that were under way when the region began.
        Assert.Equal(Of(recorded, "queueing"), Of(replayed, "queueing"), tolerance: 0.01 * Of(recorded, "queueing"));
        Assert.InRange(replayed.GetProperty("traceCycles").GetInt64(), 1, recorded.GetProperty("cycles").GetInt64());
        Assert.Contains("overwrite the trace", Invocation.Of("run", "fft", "--record", trace, "--record-packets", trace).Error);

        static double Of(JsonElement stats, string name) => stats.GetProperty("network").GetProperty(name).GetDouble();
    }

    private static string Refusal(byte[] trace, string settings = "") =>
        Assert.Throws<InputException>(() => Nets.Replay(trace, settings)).Message;

    private static byte[] Gzip(byte[] bytes)
    {
        using MemoryStream packed = new();
        using (GZipStream gzip = new(packed, CompressionLevel.Fastest)) gzip.Write(bytes);
        return packed.ToArray();
    }

    /// <summary>A file of four nodes, with five bytes of notes and one region. Ids count from 0.</summary>
    private static byte[] Netrace((long Cycle, int Type, int From, int To, uint[] Dependents)[] packets)
    {
        using MemoryStream bytes = new();
        using BinaryWriter file = new(bytes);
        file.Write(0x484A5455);
        file.Write(1f);
        file.Write([.. new byte[30], 4, 0]);
        file.Write(packets[^1].Cycle);
        file.Write((long)packets.Length);
        file.Write(5);
        file.Write(1);
        file.Write(new byte[8 + 5 + 24]);
        foreach ((int id, (long cycle, int type, int from, int to, uint[] dependents)) in packets.Index())
        {
            file.Write(cycle);
            file.Write(id);
            file.Write(64 * id);
            file.Write([(byte)type, (byte)from, (byte)to, 0, (byte)dependents.Length]);
            foreach (uint dependent in dependents) file.Write(dependent);
        }

        return bytes.ToArray();
    }
}
