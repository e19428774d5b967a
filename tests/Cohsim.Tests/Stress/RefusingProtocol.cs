using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Directories;

namespace Cohsim.Tests.Stress;

/// <summary>dir-msi, but the home sends the first caches' reads back, and they ask again.</summary>
internal sealed class RefusingProtocol(int victims) : Protocol
{
    public override string Name => "refusing";

    public override string Summary => "Unfair on purpose.";

    public override ProtocolTraits Traits => DirectoryProtocol.Msi.Traits;

    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<Caches, CacheLine>(new(new(owned: false, silent: true)));
        host.Homes<Homes, HomeEntry>(new(new(exclusive: false, SharerEncoding.From(settings)), victims));
    }

    private readonly struct Caches(CacheRules sound) : ICacheRules<CacheLine>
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
            if ((Kind)message.Kind == Kind.GetS) cache.Send(NodeId.Home, message);
            else sound.OnMessage(ref cache, ref line, message);
        }
    }

    private readonly struct Homes(HomeRules sound, int victims) : IHomeRules<HomeEntry>
    {
        public bool IsIdle(in HomeEntry entry) => sound.IsIdle(entry);

        public bool IsBusy(in HomeEntry entry) => sound.IsBusy(entry);

        public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
            where THome : struct, IHomeContext => sound.OnRecall(ref home, ref entry);

        public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
            where THome : struct, IHomeContext
        {
            if ((Kind)message.Kind == Kind.GetS && message.Sender.Index < victims) home.Send(message.Sender, message);
            else sound.OnMessage(ref home, ref entry, message);
        }
    }
}
