using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Directories;

namespace Cohsim.Tests.Murphi;

/// <summary>The values of <c>FAULT</c> in tests/murphi/dir-msi.m.</summary>
public enum MurphiFault
{
    None,
    SharerKeepsCopy,
    HomeDropsWriteBack,
    ReaderLacksRule,
    SharerNeverAcknowledges,
    HomeForgetsOldOwner,
}

/// <summary>dir-msi with one of the faults that the Murphi model can switch on.</summary>
internal sealed class SeededMsi(MurphiFault fault) : Protocol
{
    public override string Name => "seeded-msi";

    public override string Summary => "Wrong on purpose.";

    public override ProtocolTraits Traits => DirectoryProtocol.Msi.Traits;

    public override void Bind(Settings settings, IProtocolHost host) =>
        DirectoryProtocol.Msi.Bind(settings, new Seeder(host, fault));

    private sealed class Seeder(IProtocolHost host, MurphiFault fault) : IProtocolHost
    {
        void IProtocolHost.Caches<TRules, TLine>(TRules rules) =>
            host.Caches<Caches, CacheLine>(new((CacheRules)(object)rules, fault));

        void IProtocolHost.Homes<TRules, TEntry>(TRules rules) =>
            host.Homes<Homes, HomeEntry>(new((HomeRules)(object)rules, fault));

        void IProtocolHost.Invariant<TLine, TEntry>(string name, Func<LineView<TLine, TEntry>, bool> holds) =>
            host.Invariant(name, holds);
    }

    private readonly struct Caches(CacheRules sound, MurphiFault fault) : ICacheRules<CacheLine>
    {
        public Permission PermissionOf(in CacheLine line) => sound.PermissionOf(line);

        public bool IsAbsent(in CacheLine line) => sound.IsAbsent(line);

        public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
            where TCache : struct, ICacheContext => sound.OnAccess(ref cache, ref line, write);

        public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
            where TCache : struct, ICacheContext => sound.OnEvict(ref cache, ref line);

        public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
            where TCache : struct, ICacheContext
        {
            switch (fault, (Kind)message.Kind, line.State)
            {
                case (MurphiFault.SharerKeepsCopy, Kind.Inv, CacheState.S) when !message.Requester.IsHome:
                    cache.Send(message.Requester, Message.Of(Kind.InvAck));
                    break;
                case (MurphiFault.ReaderLacksRule, Kind.Inv, CacheState.IS_D): cache.NoRule(); break;
                case (MurphiFault.SharerNeverAcknowledges, Kind.Inv, CacheState.S): line.State = CacheState.I; break;
                default: sound.OnMessage(ref cache, ref line, message); break;
            }
        }
    }

    private readonly struct Homes(HomeRules sound, MurphiFault fault) : IHomeRules<HomeEntry>
    {
        public bool IsIdle(in HomeEntry entry) => sound.IsIdle(entry);

        public bool IsBusy(in HomeEntry entry) => sound.IsBusy(entry);

        public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
            where THome : struct, IHomeContext
        {
            // A PutE is handled as a PutM is, but for the data.
            if ((fault, (Kind)message.Kind) is (MurphiFault.HomeDropsWriteBack, Kind.PutM))
                message = message with { Kind = (byte)Kind.PutE };
            sound.OnMessage(ref home, ref entry, message);
            if ((fault, (Kind)message.Kind) is (MurphiFault.HomeForgetsOldOwner, Kind.OwnerData))
                home.Sharers.Remove(message.Sender);
        }

        public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
            where THome : struct, IHomeContext => sound.OnRecall(ref home, ref entry);
    }
}
