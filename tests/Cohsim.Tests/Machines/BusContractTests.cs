using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Snooping;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

public enum BusMisuse
{
    KeepCopyWhenInvalidated,
    HideSharedCopy,
    StallSnoop,
    BroadcastWithoutGrant,
    SignalWithoutSnoop,
    SendWithoutBus,
}

/// <summary>What the timed bus does with a protocol that is wrong, or unusual.</summary>
public sealed class BusContractTests
{
    [Theory]
    [InlineData(BusMisuse.KeepCopyWhenInvalidated)]
    [InlineData(BusMisuse.HideSharedCopy)]
    public void A_protocol_that_leaves_a_stale_copy_is_caught(BusMisuse misuse)
    {
        AccessRig rig = RigFor(misuse);
        rig.Read(0, 0);
        rig.Read(1, 0);
        rig.Write(1, 0);
        string message = Assert.Throws<SimulationException>(() => rig.Read(0, 0)).Message;
        Assert.Contains("stale load", message, StringComparison.Ordinal);
        Assert.Matches(@"cycle \d+: cache 1 -> cache 0 BusRd", message);
    }

    [Theory]
    [InlineData(BusMisuse.StallSnoop, "stalls, which a bus does not allow, on BusRd from cache")]
    [InlineData(BusMisuse.BroadcastWithoutGrant, "broadcasts without having the bus, on Data")]
    [InlineData(BusMisuse.SignalWithoutSnoop, "signals while there is no request to snoop, on Data")]
    public void A_breach_of_the_contract_is_named(BusMisuse misuse, string fault) => Assert.Contains(
        fault,
        Assert.Throws<SimulationException>(() => RandomAccessTests.Fight(RigFor(misuse), new(1), accesses: 5000)).Message,
        StringComparison.Ordinal);

    [Fact]
    public void A_message_sent_without_the_bus_takes_back_a_grant_for_its_line()
    {
        AccessRig rig = RigFor(BusMisuse.SendWithoutBus);
        RandomAccessTests.Fight(rig, new(1), accesses: 5000);

        // No line is evicted, so no grant is let pass.
        StatGroup stats = rig.Stats();
        Assert.Equal(0, stats.Count("cores[0].l1d.writebacks"));
        Assert.True(stats.Count("network.bus.grants") > stats.Count("network.bus.transactions"));
    }

    private static AccessRig RigFor(BusMisuse misuse) =>
        new($"{Guests.MachineFor("snoop-mesi")} cores=4 l1d.ways=16", frames: 4, new Misusing(misuse));

    /// <summary>snoop-mesi with one of its cache's rules changed.</summary>
    private sealed class Misusing(BusMisuse misuse) : Protocol
    {
        public override string Name => "misusing";

        public override string Summary => "Wrong on purpose.";

        public override ProtocolTraits Traits => SnoopingProtocol.Mesi.Traits;

        public override void Bind(Settings settings, IProtocolHost host)
        {
            host.Caches<Rules, InvalidatingLine>(new(new(exclusive: true, owned: false, upgrades: true, silent: true), misuse));
            host.Homes<MemoryRules, MemoryEntry>(default);
        }
    }

    private readonly struct Rules(InvalidatingRules sound, BusMisuse misuse) : ICacheRules<InvalidatingLine>
    {
        public Permission PermissionOf(in InvalidatingLine line) => sound.PermissionOf(line);

        public bool IsAbsent(in InvalidatingLine line) => sound.IsAbsent(line);

        public void OnAccess<TCache>(ref TCache cache, ref InvalidatingLine line, bool write)
            where TCache : struct, ICacheContext
        {
            if (misuse == BusMisuse.SendWithoutBus) cache.Send(NodeId.Home, Message.Of(BusKind.BusDrop)); // memory ignores it
            sound.OnAccess(ref cache, ref line, write);
        }

        public void OnEvict<TCache>(ref TCache cache, ref InvalidatingLine line)
            where TCache : struct, ICacheContext => sound.OnEvict(ref cache, ref line);

        public void OnMessage<TCache>(ref TCache cache, ref InvalidatingLine line, Message message)
            where TCache : struct, ICacheContext
        {
            switch (misuse, (BusKind)message.Kind)
            {
                case (BusMisuse.KeepCopyWhenInvalidated, BusKind.BusUpgr) or (BusMisuse.HideSharedCopy, BusKind.BusRd):
                    break;
                case (BusMisuse.StallSnoop, BusKind.BusRd):
                    cache.Stall();
                    break;
                case (BusMisuse.BroadcastWithoutGrant, BusKind.Data):
                    cache.Broadcast(message, message);
                    break;
                case (BusMisuse.SignalWithoutSnoop, BusKind.Data):
                    cache.Signal(1);
                    break;
                default:
                    sound.OnMessage(ref cache, ref line, message);
                    break;
            }
        }
    }
}
