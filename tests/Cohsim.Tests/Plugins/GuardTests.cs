using System.Reflection;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;
using Cohsim.Protocols;
using Cohsim.Protocols.Directories;
using Cohsim.Tests.Machines;
using Cohsim.Tests.Support;
using Cohsim.Verification.Checking;

namespace Cohsim.Tests.Plugins;

public enum Breach
{
    CacheSendsUndeclaredKind,
    CacheSendsMachinesKind,
    CacheUsesWideEnum,
    CacheSendsThenStalls,
    CacheStallsThenCompletes,
    CacheFlushesToHome,
    CacheIsAbsentYetReadable,
    CacheHasUnknownPermission,
    CacheChoosesOutOfRange,
    CacheLacksRule,
    HomeMulticastsUndeclaredKind,
    HomeSendsToItself,
    HomeAddsItselfToSharers,
    HomeAddsItsGroupToSharers,
    HomeIsIdleWithSharers,
    HomeTracksWithoutRequest,
}

public class GuardTests
{
    private static readonly CheckRequest TwoCaches = new() { Caches = 2 };

    [Theory]
    [InlineData(Breach.CacheSendsUndeclaredKind, "sends a message of kind 19, but its Traits declare only 0 to 18")]
    [InlineData(Breach.CacheSendsMachinesKind, "sends a message of kind 255")]
    [InlineData(Breach.CacheUsesWideEnum, "declare 'enum Breach : byte'")]
    [InlineData(Breach.CacheSendsThenStalls, "stalls and also acts")]
    [InlineData(Breach.CacheStallsThenCompletes, "stalls and also acts")]
    [InlineData(Breach.CacheFlushesToHome, "sends Data to the home, where a cache is needed")]
    [InlineData(Breach.CacheIsAbsentYetReadable, "which is absent and yet has the permission Read")]
    [InlineData(Breach.CacheHasUnknownPermission, "whose permission 9 does not exist")]
    [InlineData(Breach.CacheChoosesOutOfRange, "asks for one of 2 answers, with 2 as usual")]
    [InlineData(Breach.HomeMulticastsUndeclaredKind, "sends a message of kind 19")]
    [InlineData(Breach.HomeSendsToItself, "sends FwdGetS to the home, where a cache is needed")]
    [InlineData(Breach.HomeAddsItselfToSharers, "A NodeSet holds only caches, and was given the home")]
    [InlineData(Breach.HomeAddsItsGroupToSharers, "A NodeSet holds only caches, and was given the home")]
    [InlineData(Breach.HomeIsIdleWithSharers, "which is idle and yet has sharers")]
    [InlineData(Breach.HomeTracksWithoutRequest, "only a message with the role Request may end an idle state")]
    public void A_breach_of_the_contract_names_the_plugin_and_the_rule(Breach breach, string fault)
    {
        string message = FailureOf(breach);
        Assert.Contains("plug-in mine.dll", message);
        Assert.Contains(fault, message);
        bool atCache = breach < Breach.HomeMulticastsUndeclaredKind;
        Assert.Matches(atCache ? "cache.* in state I.*a read" : "home.* in state I.*from cache 1", message);

        CheckResult check = Check(ScriptOf(breach));
        Assert.Equal(Verdict.Violated, check.Verdict);
        Assert.StartsWith("plug-in mine.dll", check.Problem);
        Assert.Contains(fault, check.Problem);
    }

    private static IEnumerable<Protocol> OneLevel => Catalogue.Protocols.Where(protocol => protocol is not TwoLevelProtocol);

    [Fact]
    public void The_hosts_own_errors_pass_through() => Assert.Matches(
        @"^protocol error in mine at cycle \d+: cache 1 in state I has no rule for a read", FailureOf(Breach.CacheLacksRule));

    [Fact]
    public void Guards_change_no_statistic() => Assert.All(OneLevel, protocol =>
    {
        string[] machine = ["cores=4", "l1d.size=1KB", .. Guests.MachineFor(protocol.Name).Split(' ')[1..]];
        var program = Workloads.Find("fft")! with { Arguments = ["-n", "256"] };
        Settings builtIn = MachineFile.Load(Presets.Default, [$"protocol={protocol.Name}", .. machine]).Settings;
        RunResult bare = Simulation.Run(builtIn, program);
        RunResult guarded = Simulation.Run(new Script { Traits = protocol.Traits, Bind = protocol.Bind }.Load(machine), program);
        Assert.Equal((RunOutcome.Exited, 0, null), (guarded.Outcome, guarded.ExitStatus, guarded.Problem));
        Assert.Equal(bare.Stats.Values(), guarded.Stats.Values());
    });

    [Fact]
    public void Guards_change_no_search()
    {
        CheckResult bare = Checker.Run(DirectoryProtocol.Msi, MachineFile.Load().Settings, TwoCaches), guarded = Check(new());
        Assert.Equal((Verdict.Verified, bare.States, bare.Transitions), (guarded.Verdict, guarded.States, guarded.Transitions));
    }

    [Fact]
    public void A_plugins_invariant_and_asymmetry_reach_the_checker()
    {
        Assert.False(Check(With(host => host.NotSymmetric())).CachesAreSymmetric);
        Assert.Contains("is false: nobody writes", Check(Holding(line => line.Entry.State != HomeState.M)).Problem);
        Assert.StartsWith(
            "plug-in mine.dll: in protocol mine, the invariant 'nobody writes' throws IndexOutOfRangeException",
            Check(Holding(line => line.Caches[2].State != CacheState.M)).Problem);

        static Script With(Action<IProtocolHost> more) => new() { Bind = new Script().Bind + ((_, host) => more(host)) };

        static Script Holding(Func<LineView<CacheLine, HomeEntry>, bool> holds) =>
            With(host => host.Invariant("nobody writes", holds));
    }

    // A member with a default body would compile without being passed on, and a plug-in's version would be ignored.
    [Fact]
    public void Guards_pass_on_every_member_of_the_contract()
    {
        Type[] guards =
        [
            typeof(Halves), typeof(GuardedCacheRules<,>), typeof(GuardedHomeRules<,>),
            typeof(GuardedCache<>), typeof(GuardedHome<>),
        ];
        Assert.All(
            guards.SelectMany(guard => guard.GetInterfaces().SelectMany(face => guard.GetInterfaceMap(face).TargetMethods)),
            method => Assert.False(method.DeclaringType!.IsInterface, method.Name));
        Assert.DoesNotContain(
            typeof(PluginProtocol).GetMethods(BindingFlags.Public | BindingFlags.Instance),
            method => method.IsVirtual && method.DeclaringType == typeof(Protocol));
    }

    private static Script ScriptOf(Breach breach) => new()
    {
        Bind = (_, host) =>
        {
            host.Caches<BreachingCache, CacheLine>(new(breach));
            host.Homes<BreachingHome, HomeEntry>(new(breach));
        },
    };

    private static CheckResult Check(Script script)
    {
        Settings settings = script.Load();
        return Checker.Run(settings.Get(MachineSettings.ProtocolSetting), settings, TwoCaches);
    }

    private static string FailureOf(Breach breach)
    {
        AccessRig rig = new("cores=2", protocol: ScriptOf(breach).Load().Get(MachineSettings.ProtocolSetting));
        return Assert.Throws<SimulationException>(() => rig.Read(1, rig.Frames[0])).Message;
    }

    private readonly struct BreachingCache(Breach breach) : ICacheRules<CacheLine>
    {
        public Permission PermissionOf(in CacheLine line) => line.State switch
        {
            CacheState.S => Permission.Read,
            CacheState.M => (Permission)9,
            _ => Permission.None,
        };

        public bool IsAbsent(in CacheLine line) => line.State is CacheState.I or CacheState.S;

        public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
            where TCache : struct, ICacheContext
        {
            switch (breach)
            {
                case Breach.CacheSendsUndeclaredKind: cache.Send(NodeId.Home, new() { Kind = 19 }); break;
                case Breach.CacheSendsMachinesKind: cache.SendData(NodeId.Home, new() { Kind = 255 }); break;
                case Breach.CacheUsesWideEnum: cache.Send(NodeId.Home, Message.Of(breach)); break;
                case Breach.CacheFlushesToHome: cache.Flush(NodeId.Home, Message.Of(Kind.Data)); break;
                case Breach.CacheIsAbsentYetReadable: line.State = CacheState.S; break;
                case Breach.CacheHasUnknownPermission: line.State = CacheState.M; break;
                case Breach.CacheChoosesOutOfRange: cache.Choose(2, usual: 2); break;
                case Breach.CacheLacksRule: cache.NoRule(); break;
                case Breach.CacheStallsThenCompletes:
                    cache.Stall();
                    cache.Complete();
                    break;
                default:
                    cache.Send(NodeId.Home, Message.Of(breach == Breach.HomeTracksWithoutRequest ? Kind.PutS : Kind.GetS));
                    if (breach == Breach.CacheSendsThenStalls) cache.Stall();
                    else line.State = CacheState.IS_D;
                    break;
            }
        }

        public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
            where TCache : struct, ICacheContext => cache.NoRule();

        public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
            where TCache : struct, ICacheContext => cache.NoRule();
    }

    private readonly struct BreachingHome(Breach breach) : IHomeRules<HomeEntry>
    {
        public bool IsIdle(in HomeEntry entry) => entry.State == HomeState.I;

        public bool IsBusy(in HomeEntry entry) => false;

        public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
            where THome : struct, IHomeContext
        {
            switch (breach)
            {
                case Breach.HomeMulticastsUndeclaredKind: home.Multicast(home.Sharers, new() { Kind = 19 }); break;
                case Breach.HomeSendsToItself: home.Send(entry.Owner, Message.Of(Kind.FwdGetS)); break;
                case Breach.HomeAddsItselfToSharers: home.Sharers.Add(entry.Owner); break;
                case Breach.HomeAddsItsGroupToSharers: home.Sharers.AddGroupOf(entry.Owner, 2); break;
                case Breach.HomeIsIdleWithSharers: home.Sharers.Add(message.Sender); break;
                default: entry.State = HomeState.S; break;
            }
        }

        public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
            where THome : struct, IHomeContext => home.NoRule();
    }
}
