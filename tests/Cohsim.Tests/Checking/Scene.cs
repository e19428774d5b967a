using Cohsim.Protocols;
using Cohsim.Tests.Support;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

/// <summary>One line of the checker's machine, on which a test sets the order of events. Invariants hold after each.</summary>
internal sealed class Scene : IMemoryClient
{
    private readonly AbstractMemory _memory;

    public Scene(string protocol, string variant, int caches)
    {
        MemoryShape shape = new(caches, Addresses: 1) { StaleHints = true, StallsBlock = true };
        _memory = new(new(Checks.Named(protocol), Guests.SettingsOf(variant)), shape, this);
    }

    /// <summary>The caches whose accesses have been performed, in order.</summary>
    public List<int> Performed { get; } = [];

    /// <summary>The messages in the network, sorted, as in <c>GetM 1>home</c>.</summary>
    public string UnderWay =>
        string.Join(", ", _memory.Messages.ToArray().Where(parcel => parcel.Place == Place.Network).Select(TextOf).Order());

    public Permission PermissionOf(int cache) => _memory.PermissionOf(cache, 0);

    public Scene Read(int cache) => Begin(cache, write: false);

    public Scene Write(int cache) => Begin(cache, write: true);

    /// <summary>Lets messages, hints or alarms arrive one after another, each followed by whatever had waited for it.</summary>
    /// <remarks>Of two with the same text, the one for the cache with the higher number comes.</remarks>
    public Scene Deliver(params string[] messages)
    {
        foreach (string message in messages)
        {
            MemoryAction[] named = [.. Actions().Where(action => TextOf(ParcelOf(action)) == message)];
            Assert.True(named.Length > 0, $"{message} is not among {UnderWay}");
            Apply(named.MaxBy(action => ParcelOf(action).Requester));
            while (Actions().Where(action => ParcelOf(action).Place == Place.Stalled).Any(Apply))
            {
            }
        }

        return this;
    }

    /// <summary>Delivers what can be delivered, but no hint and no alarm.</summary>
    public Scene Settle()
    {
        while (Actions().Where(action => action.Kind == ActionKind.Deliver && ParcelOf(action).Place != Place.Timer).Any(Apply))
        {
        }

        return this;
    }

    void IMemoryClient.Completed(int cache, int address, bool write, ref byte value) => Performed.Add(cache);

    void IMemoryClient.Downgraded(int cache, int address, Permission left)
    {
    }

    void IMemoryClient.Updated(int cache, int address)
    {
    }

    int IMemoryClient.Choose(int answers, int usual) => usual;

    private static string NameOf(int node) => node == AbstractMemory.Home ? "home" : $"{node}";

    private Scene Begin(int cache, bool write)
    {
        _memory.Begin(cache, 0, write);
        return this;
    }

    private MemoryAction[] Actions() =>
    [
        .. _memory.ListActions(new MemoryAction[_memory.MostActions]).ToArray()
            .Where(action => action.Kind is ActionKind.Deliver or ActionKind.Hint),
    ];

    private Parcel ParcelOf(MemoryAction action) =>
        action.Kind == ActionKind.Hint ? _memory.HintOf(action) : _memory.Messages[action.Message];

    private string TextOf(Parcel parcel) =>
        $"{_memory.Protocol.Kinds[parcel.Kind].Name} {NameOf(parcel.Sender)}>{NameOf(parcel.Receiver)}";

    private bool Apply(MemoryAction action)
    {
        bool moved = _memory.Apply(action);
        _memory.CheckInvariants(0);
        Assert.Null(_memory.Fault);
        return moved;
    }
}
