using Cohsim.Protocols;
using static MiDirectory.HomeState;

namespace MiDirectory;

internal enum HomeState : byte
{
    /// <summary>No cache has the line.</summary>
    I,

    /// <summary>The owner has it, or is about to.</summary>
    M,

    /// <summary>Sent Recall; waiting for the data, to pass it on to the new owner if there is one.</summary>
    MX_D,
}

/// <summary>All that the home knows of a line. Caches are kept as <see cref="NodeId"/>s, which the checker can rename.</summary>
/// <param name="State">Where the line is.</param>
/// <param name="Owner">The cache that has the line or will get it next; the home if none.</param>
internal readonly record struct HomeEntry(HomeState State, NodeId Owner)
{
    // The errors of a timed run show a state this way.
    public override string ToString() => Owner.IsHome ? $"{State}" : $"{State} (owner {Owner})";
}

/// <summary>The home's table.</summary>
/// <param name="checkOwner">False leaves in the race that docs/writing-a-protocol.md finds.</param>
internal readonly struct HomeRules(bool checkOwner) : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State == MX_D;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext
    {
        switch ((Kind)message.Kind, entry.State)
        {
            // One transaction at a time for each line.
            case (Kind.Get or Kind.Put, MX_D):
                home.Stall();
                break;

            case (Kind.Get, I):
                entry = Grant(ref home, message.Sender);
                break;

            case (Kind.Get, M):
                entry = Recall(ref home, entry.Owner, next: message.Sender);
                break;

            case (Kind.Data, MX_D):
                home.TakeData();
                entry = entry.Owner.IsHome ? default : Grant(ref home, entry.Owner);
                break;

            case (Kind.Put, M) when message.Sender == entry.Owner || !checkOwner:
                home.TakeData();
                home.Send(message.Sender, Message.Of(Kind.PutAck));
                entry = default;
                break;

            // A recall crossed this Put and took the line. Its data is old, and another cache may own the line by now.
            case (Kind.Put, I or M):
                home.Send(message.Sender, Message.Of(Kind.PutAck));
                break;

            default:
                home.NoRule();
                break;
        }
    }

    // The directory or the L2 needs the room.
    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext => entry = Recall(ref home, entry.Owner, next: NodeId.Home);

    private static HomeEntry Grant<THome>(ref THome home, NodeId cache)
        where THome : struct, IHomeContext
    {
        home.SendData(cache, Message.Of(Kind.Data));
        return new(M, cache);
    }

    private static HomeEntry Recall<THome>(ref THome home, NodeId owner, NodeId next)
        where THome : struct, IHomeContext
    {
        home.Send(owner, Message.Of(Kind.Recall));
        return new(MX_D, next);
    }
}
