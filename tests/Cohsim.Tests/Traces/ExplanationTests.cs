using System.Text;
using Cohsim.Engine;
using Cohsim.Machines.Traces;
using static Cohsim.Tests.Traces.Replays;

namespace Cohsim.Tests.Traces;

public sealed class ExplanationTests
{
    [Fact]
    public void Snooping_shows_the_states_the_bus_and_evictions() => Assert.Equal(
        """
        step  core  access  address  result   P0  P2  messages
        ----  ----  ------  -------  -------  --  --  --------
           1  P0    read    0x10     miss     E   I   BusRd, Data memory->P0
           2  P0    write   0x10     hit      M   I
           3  P2    read    0x14     miss     S   S   BusRd, Flush P0->P2+memory
           4  P2    write   0x14     upgrade  I   M   BusUpgr
           5  P2    read    0x7c     miss     I   E   BusRd, Data memory->P2
                                                      P2 evicts 0x0 (M): BusWB
           +  P2    read    0x80     miss     I   E   BusRd, Data memory->P2
                                                      P2 evicts 0x40 (E)
           6  P0    fetch   0x80     miss     S   S   BusRd, Data memory->P0

        """,
        Explain("core,op,addr,size\n0,r,10,\n0,w,10,\n2,r,14,\n2,w,14,\n2,r,7c,8\n0,i,80,\n", "bus4 l1d.size=64 l1d.ways=1"));

    [Fact]
    public void A_directory_shows_its_entry_and_who_sends_to_whom() => Assert.Equal(
        """
        step  core  access  address  result  P0  P1  P3  directory     messages
        ----  ----  ------  -------  ------  --  --  --  ------------  --------
           1  P0    read    0x10     miss    S   I   I   S {P0}        GetS P0->home, MemoryRead home->memory, Data home->P0
           2  P1    read    0x10     miss    S   S   I   S {P0,P1}     GetS P1->home, Data home->P1
           3  P3    write   0x10     miss    I   I   M   M (owner P3)  GetM P3->home, Inv home->P0+P1, InvAck P0->P3,
                                                                         InvAck P1->P3, Data home->P3

        """,
        Explain("0 r 10\n1 r 10\n3 w 10\n", "cores=4 protocol=dir-msi l2.latency=30"));

    [Fact]
    public void A_late_core_gets_its_column_and_many_cores_a_list()
    {
        string[] late = Explain(string.Concat(Enumerable.Repeat("0 r 0\n", 500)) + "1 r 0\n", "bus4").Split('\n');
        Assert.Equal(["step  core  access  address  result  P0  P1  messages"], late[^4..^3]);
        Assert.StartsWith(" 501  P1    read    0x0      miss    S   S   BusRd", late[^2]);
        string many = Explain(string.Concat(Enumerable.Range(0, 17).Select(core => $"{core} w 0\n")), "bus4 cores=17");
        Assert.EndsWith("  17  P16   write   0x0      miss    P16:M   BusRdX, Flush P15->P16+memory\n", many);
    }

    [Theory]
    [MemberData(nameof(ReplayTests.Protocols), MemberType = typeof(ReplayTests))]
    public void Explaining_changes_no_statistic_under_any_protocol(string protocol)
    {
        Random random = new(1);
        string trace = string.Concat(
            Enumerable.Range(0, 200).Select(_ => $"{random.Next(3)} {"rw"[random.Next(2)]} {64 * random.Next(6):x}\n"));
        string machine = $"{Support.Guests.MachineFor(protocol)} cores=3 l1d.size=256";
        StringBuilder table = new();
        ReplayResult Explain() => TraceReplay.Run(
            Machine(machine), Piped(trace) with { Serial = true }, new() { Explain = rows => table.Append(rows) });
        if (Support.Guests.HasClusters(protocol))
        {
            Assert.Contains("one level of caches", Assert.Throws<InputException>(Explain).Message);
            return;
        }

        ReplayResult explained = Explain();
        Support.SameStatistics.Assert(Serial(trace, machine), explained.Run, protocol);
        Assert.Equal(
            explained.Run.Stats.Count("l1d.readMisses") + explained.Run.Stats.Count("l1d.writeMisses"),
            $"{table}".AsSpan().Count(" miss "));
        Assert.DoesNotMatch("[A-Z]_[A-Z]", $"{table}");
    }

    private static string Explain(string trace, string machine)
    {
        StringBuilder table = new();
        TraceReplay.Run(Machine(machine), Piped(trace) with { Serial = true }, new() { Explain = rows => table.Append(rows) });
        return $"{table}";
    }
}
