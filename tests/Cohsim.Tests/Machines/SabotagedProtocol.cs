using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Directories;

namespace Cohsim.Tests.Machines;

public enum Sabotage
{
    KeepCopyWhenInvalidated,
    IgnoreData,
    LackRuleForInvalidation,
    NeverAcknowledge,
}

/// <summary>dir-mesi with one of its cache's rules broken.</summary>
internal sealed class SabotagedProtocol(Sabotage sabotage) : Protocol
{
    public override string Name => "sabotaged";

    public override string Summary => "Wrong on purpose.";

    public override ProtocolTraits Traits => DirectoryProtocol.Mesi.Traits;

    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<Rules, CacheLine>(new(new(owned: false, silent: true), sabotage));
        host.Homes<HomeRules, HomeEntry>(new(exclusive: true, SharerEncoding.From(settings)));
    }

    private readonly struct Rules(CacheRules sound, Sabotage sabotage) : ICacheRules<CacheLine>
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
            switch (sabotage, (Kind)message.Kind, line.State)
            {
                case (Sabotage.KeepCopyWhenInvalidated, Kind.Inv, CacheState.S):
                    cache.Send(message.Requester, Message.Of(Kind.InvAck));
                    break;
                case (Sabotage.IgnoreData, Kind.Data, CacheState.IS_D):
                    cache.Complete();
                    line.State = CacheState.S;
                    break;
                case (Sabotage.LackRuleForInvalidation, Kind.Inv, CacheState.S):
                    cache.NoRule();
                    break;
                case (Sabotage.NeverAcknowledge, Kind.Inv, CacheState.S):
                    line.State = CacheState.I;
                    break;
                default:
                    sound.OnMessage(ref cache, ref line, message);
                    break;
            }
        }
    }
}
