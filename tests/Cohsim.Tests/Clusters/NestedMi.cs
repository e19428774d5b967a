using Cohsim.Engine;
using Cohsim.Protocols;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Tests.Clusters;

/// <summary>The least directory protocol, at both levels: its bridge takes messages from inside, where others snoop.</summary>
/// <param name="forgetsCluster">Plants a fault: the bridge gives a line up without taking it from its caches.</param>
internal sealed class NestedMi(bool forgetsCluster = false) : TwoLevelProtocol
{
    private enum Kind : byte
    {
        Get,
        Release,
        Take,
        Data,
        Put,
    }

    private enum Line : byte
    {
        I,
        IM,
        M,
        MI,
    }

    private enum Entry : byte
    {
        I,
        Held,
        Taking,
    }

    public override string Name => "nested-mi";

    public override string Summary => "One copy at most.";

    public override ProtocolTraits Traits { get; } = new(
        ["request", "forward", "response"],
        [
            new("Get", 0, MessageRole.Request), new("Release", 0), new("Take", 1, MessageRole.Intervention), new("Data", 1),
            new("Put", 2),
        ])
    { Order = MessageOrder.Address };

    public override ProtocolTraits OuterTraits(Settings settings) => Traits;

    protected override void BindLevels(Settings settings, ITwoLevelHost host)
    {
        host.Caches<CacheRules, Line>(default);
        host.Bridges<BridgeRules, Both>(new(forgetsCluster));
        host.Homes<HomeRules, Entry>(default);
    }

    private record struct Both(Entry State, Line Outer, bool Leaving);

    private readonly struct CacheRules : ICacheRules<Line>
    {
        public Permission PermissionOf(in Line line) => line == Line.M ? Permission.Write : Permission.None;

        public bool IsAbsent(in Line line) => line == Line.I;

        public void OnAccess<TCache>(ref TCache cache, ref Line line, bool write)
            where TCache : struct, ICacheContext
        {
            cache.Send(NodeId.Home, Message.Of(Kind.Get) with { Requester = cache.Self });
            line = Line.IM;
        }

        public void OnEvict<TCache>(ref TCache cache, ref Line line)
            where TCache : struct, ICacheContext => line = TellHome(ref cache, Kind.Release, then: Line.MI);

        public void OnMessage<TCache>(ref TCache cache, ref Line line, Message message)
            where TCache : struct, ICacheContext =>
            line = (Kind)message.Kind == Kind.Data
                ? FillAndComplete(ref cache, then: Line.M)
                : WriteHome(ref cache, Kind.Put, then: Line.I);
    }

    private readonly struct HomeRules : IHomeRules<Entry>
    {
        public bool IsIdle(in Entry entry) => entry == Entry.I;

        public bool IsBusy(in Entry entry) => entry == Entry.Taking;

        public void OnMessage<THome>(ref THome home, ref Entry entry, Message message)
            where THome : struct, IHomeContext
        {
            switch ((Kind)message.Kind, entry)
            {
                case (Kind.Get, Entry.I):
                    home.SendData(message.Requester, Message.Of(Kind.Data));
                    home.Sharers.Add(message.Requester);
                    entry = Entry.Held;
                    break;
                case (Kind.Get, Entry.Held):
                    OnRecall(ref home, ref entry);
                    home.Keep(message);
                    break;
                case (Kind.Get, Entry.Taking):
                    home.Stall();
                    break;
                case (Kind.Release, Entry.Held) when home.Sharers.Contains(message.Sender):
                    OnRecall(ref home, ref entry);
                    break;
                case (Kind.Put, Entry.Taking):
                    home.TakeData();
                    home.Sharers.Clear();
                    entry = Entry.I;
                    break;
            }
        }

        public void OnRecall<THome>(ref THome home, ref Entry entry)
            where THome : struct, IHomeContext
        {
            home.Multicast(home.Sharers, Message.Of(Kind.Take));
            entry = Entry.Taking;
        }
    }

    private readonly struct BridgeRules(bool forgetsCluster) : IBridgeRules<Both>
    {
        public bool IsIdle(in Both state) => state == default;

        public bool IsBusy(in Both state) => state.State == Entry.Taking || state.Outer == Line.IM || state.Leaving;

        public bool Admits(in Both state, Message grant) => false;

        public void OnInner<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref Both state, Message message)
            where TInner : struct, IInnerContext
            where TOuter : struct, ICacheContext
        {
            (Entry entry, Line line, bool leaving) = state;
            bool waits = (Kind)message.Kind == Kind.Get && (line != Line.M || leaving);
            if (!waits) default(HomeRules).OnMessage(ref inner, ref entry, message);
            else if (line == Line.I) default(CacheRules).OnAccess(ref outer, ref line, write: true);
            if (waits) inner.Stall();
            state = Advance(ref inner, ref outer, entry, line, leaving);
        }

        public void OnOuter<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref Both state, Message message)
            where TInner : struct, IInnerContext
            where TOuter : struct, ICacheContext
        {
            (Entry entry, Line line, bool leaving) = state;
            if (entry == Entry.I || forgetsCluster) default(CacheRules).OnMessage(ref outer, ref line, message);
            else outer.Stall();
            if (entry == Entry.Held && !forgetsCluster) default(HomeRules).OnRecall(ref inner, ref entry);
            state = Advance(ref inner, ref outer, entry, line, leaving);
        }

        public void OnRecall<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref Both state)
            where TInner : struct, IInnerContext
            where TOuter : struct, ICacheContext =>
            state = Advance(ref inner, ref outer, state.State, state.Outer, leaving: true);

        private static Both Advance<TInner, TOuter>(ref TInner inner, ref TOuter outer, Entry entry, Line line, bool leaving)
            where TInner : struct, IInnerContext
            where TOuter : struct, ICacheContext
        {
            if (leaving && entry == Entry.Held) default(HomeRules).OnRecall(ref inner, ref entry);
            if (leaving && entry == Entry.I && line == Line.M) default(CacheRules).OnEvict(ref outer, ref line);
            return new(entry, line, leaving && line != Line.I);
        }
    }
}
