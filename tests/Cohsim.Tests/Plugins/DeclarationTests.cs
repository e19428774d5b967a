using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Protocols;
using Cohsim.Protocols.Directories;

namespace Cohsim.Tests.Plugins;

public class DeclarationTests
{
    private static readonly ProtocolTraits Sound = DirectoryProtocol.Msi.Traits;
    private static readonly Setting<bool> Undeclared = Setting.Flag("mine.flag", true, "Not in Settings.");

    private static readonly Dictionary<string, Script> Impossible = new()
    {
        ["has the Name 'two words'"] = new() { Name = "two words" },
        ["has the Name ''"] = new() { Name = null! },
        ["has a name that Cohsim already uses"] = new() { Name = "DIR_MSI" },
        ["has no Summary of one line"] = new() { Summary = "One\tand two." },
        ["has null in its Traits"] = new() { Traits = null! },
        ["declares 8 virtual networks; it may have 1 to 7"] = new() { Traits = Sound with { VirtualNetworks = Names(8) } },
        ["declares 0 virtual networks"] = new() { Traits = Sound with { VirtualNetworks = [] } },
        ["declares the virtual network 'a' twice"] = new() { Traits = Sound with { VirtualNetworks = ["a", "b", "a"] } },
        ["declares the order 9"] = new() { Traits = Sound with { Order = (MessageOrder)9 } },
        ["has an empty list of OrderedNetworks"] = new() { Traits = Sound with { OrderedNetworks = [] } },
        ["wants order on virtual network 3"] = new() { Traits = Sound with { OrderedNetworks = [1, 3] } },
        ["has a single queue for virtual network -1"] = new() { Traits = Sound with { SingleQueue = -1 } },
        ["declares 252 kinds of message"] = WithKinds([.. Names(252).Select(name => new MessageKind(name, 0))]),
        ["declares 0 kinds of message"] = WithKinds(),
        ["declares a kind of message without a name"] = WithKinds(new("Get", 0), null!),
        ["declares the kind of message 'Get' twice"] = WithKinds(new("Get", 0), new("Get", 1)),
        ["puts Get on virtual network 3; it declares only 0 to 2"] = WithKinds(new MessageKind("Get", 3)),
        ["puts Get on virtual network -1"] = WithKinds(new MessageKind("Get", -1)),
        ["gives Get the role 7"] = WithKinds(new MessageKind("Get", 0, (MessageRole)7)),
        ["declares the probes 5"] = new() { Traits = Sound with { Probes = (ProbeSenders)5 } },
        ["needs both a bus and a ring"] = new() { Traits = Sound with { Snoops = true, Probes = ProbeSenders.Homes } },
        ["has Get return as kind 1"] = WithKinds(new MessageKind("Get", 0) { ReturnsAs = 1 }),
        ["makes Get a probe"] = WithKinds(new("Get", 0) { ReturnsAs = 1, TakesNote = true }, new("Back", 0)),
        ["has null for its Settings"] = new() { Settings = null! },
        ["has null among its Settings"] = new() { Settings = [null!] },
        ["declares the setting 'a=b'"] = new() { Settings = [Flag("a=b")] },
        ["'L1D.Ways', a key that Cohsim already uses"] = new() { Settings = [Flag("L1D.Ways")] },
        ["'extends', a key that Cohsim already uses"] = new() { Settings = [Flag("extends")] },
        ["'twin', a key that Scripted in mine.dll already uses"] = new() { Settings = [Flag("twin"), Flag("twin")] },
        ["the default 0; it allows 1 to 4"] = new() { Settings = [Setting.Count("mine.count", 0, 1, 4, "How many.")] },

        ["never calls host.Caches in Bind"] = new() { Bind = (_, _) => { } },
        ["never calls host.Homes in Bind"] = new() { Bind = (_, host) => host.Caches<Unfinished<byte>, byte>(default) },
        ["calls host.Caches twice"] = new() { Bind = new Script().Bind + new Script().Bind },
        ["keeps 257 bytes in a Oversized"] = new() { Bind = (_, host) => host.Caches<Unfinished<Oversized>, Oversized>(default) },
        ["has a default Byte that is not absent"] =
            new() { Bind = (_, host) => host.Caches<Unfinished<byte>, byte>(new(present: true)) },
        ["fails in Bind with TimeoutException"] = new() { Bind = (_, _) => throw new TimeoutException() },
        ["'mine.flag' is missing from the catalogue; list it in the Settings"] =
            new() { Bind = (settings, _) => settings.Get(Undeclared) },
    };

    public static TheoryData<string> Faults => [.. Impossible.Keys];

    [Theory]
    [MemberData(nameof(Faults))]
    public void What_no_host_could_honour_is_refused(string fault)
    {
        string message = Assert.Throws<InputException>(() => Build(Impossible[fault])).Message;
        Assert.StartsWith("plug-in mine.dll: protocol ", message);
        Assert.Contains(fault, message);
    }

    [Fact]
    public void A_protocol_may_refuse_settings_in_its_own_words()
    {
        Script script = new() { Bind = (settings, _) => throw settings.Refuse("not so", MachineSettings.ProtocolSetting) };
        Assert.Equal("protocol = mine (--set): not so", Assert.Throws<InputException>(() => Build(script)).Message);
    }

    private static MemorySystem Build(Script script) => new(new(script.Load("cores=2")), check: false);

    private static string[] Names(int count) => [.. Enumerable.Range(0, count).Select(index => $"n{index}")];

    private static Script WithKinds(params MessageKind[] kinds) => new() { Traits = Sound with { Messages = kinds } };

    private static Setting<bool> Flag(string key) => Setting.Flag(key, true, "A flag.");

    [InlineArray(257)]
    private struct Oversized
    {
        private byte _first;
    }
}
