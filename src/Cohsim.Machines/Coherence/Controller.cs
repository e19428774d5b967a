using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Probes;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>The messages that wait for one line, oldest first.</summary>
internal struct StallQueue
{
    public int First, Last;

    /// <summary>A bit for each virtual network that may have a message here.</summary>
    public byte Classes;

    public readonly bool Any => First != MessagePool.None;
}

/// <summary>
/// What caches and homes have in common: they run a protocol's rules on a table of lines, and keep the messages that
/// the rules put off.
/// </summary>
internal abstract partial class Controller(MemorySystem system, Domain domain, Component self, LineTable lines)
{
    public LineTable Lines { get; } = lines;

    public Component Self { get; } = self;

    /// <summary>What the protocol calls this controller.</summary>
    public NodeId Id { get; } = self.Part == Part.Home ? NodeId.Home : new(self.Tile - domain.FirstTile);

    protected MemorySystem System { get; } = system;

    protected Domain Domain { get; } = domain;

    protected Fabric Fabric { get; } = domain.Fabric;

    protected MessagePool Pool { get; } = domain.Fabric.Pool;

    protected EventQueue Events { get; } = system.Events;

    protected LapCounter? Laps { get; } = domain.Fabric.Laps;

    /// <summary>The row that a rule is running on.</summary>
    protected int Row { get; private set; }

    /// <summary>The message that the rule is handling, if any.</summary>
    protected int Incoming { get; private set; }

    /// <summary>Whether the rule put its event off.</summary>
    protected bool Stalled { get; set; }

    /// <summary>Whether the work at hand serves an ideal access, as all that it sends then does.</summary>
    protected bool IsIdeal { get; set; }

    protected int StalledMessages { get; private set; }

    private Waits Waits { get; } = self.Part == Part.Home ? system.RequestWaits : system.InterventionWaits;

    /// <summary>The protocol's state of a row, in words.</summary>
    public abstract string StateOf(int row);

    /// <summary>Runs the rule for a message, or returns false to have it wait.</summary>
    protected abstract bool Handle(int row, int message);

    /// <summary>What the rule at hand is reacting to, when that is no message.</summary>
    protected abstract string DescribeOwnEvent();

    protected abstract ref StallQueue QueueOf(int row);

    protected void BeginRule(int row, int message, bool ideal) =>
        (Row, Incoming, Stalled, IsIdeal) = (row, message, false, ideal);

    /// <summary>Handles a new message, unless it must wait; it never passes an older one of its virtual network.</summary>
    protected void Offer(int row, ref StallQueue queue, int message)
    {
        bool behind = queue.Any && (queue.Classes & ClassBit(message)) != 0;
        if (!behind && Handle(row, message)) Pool.Free(message);
        else Enqueue(ref queue, message);
    }

    protected void Keep(Message body)
    {
        if (Incoming == MessagePool.None) Fail("keeps a message, which only the rule for a message may, on");
        if (!Id.IsHome && Fabric.ClassOf(body.Kind) == Domain.Traits.SingleQueue)
            Fail("keeps a message of the network with a single queue, on");
        int message = Pool.Add(Lines.LineOf(Row), body with { Sender = Id }, Self, Self, IsIdeal);
        Laps?.Follows(message, Incoming);
        Enqueue(ref QueueOf(Row), message);
    }

    /// <summary>Handles waiting messages until the oldest of each virtual network is put off again.</summary>
    protected void Retry(int row, ref StallQueue queue)
    {
        byte blocked = 0;
        int previous = MessagePool.None;
        for (int message = queue.First; message != MessagePool.None && blocked != queue.Classes;)
        {
            byte bit = ClassBit(message);
            if ((blocked & bit) != 0 || !Handle(row, message))
            {
                blocked |= bit;
                (previous, message) = (message, Pool[message].Next);
                continue;
            }

            if (previous == MessagePool.None) queue.First = Pool[message].Next;
            else Pool[previous].Next = Pool[message].Next;
            if (queue.Last == message) queue.Last = previous;
            EndWait(message);
            Pool.Free(message);
            (blocked, previous, message) = (0, MessagePool.None, queue.First);
        }

        queue.Classes = blocked;
    }

    protected void BeginWait(int message)
    {
        StalledMessages++;
        if (IsMetered(message)) Waits.Begin(Events.Now, isNew: !Pool[message].HasWaited);
        Pool[message].HasWaited = true;
    }

    protected void EndWait(int message)
    {
        StalledMessages--;
        if (IsMetered(message)) Waits.End(Events.Now);
    }

    protected void Count(int counter)
    {
        if (!IsIdeal) Domain.Services.Count(counter);
    }

    /// <summary>Counts one more time that a copy stays unused, and says whether it had done so that often before.</summary>
    protected static bool CountUnused(ref byte unused, byte times)
    {
        byte before = unused;
        if (before < byte.MaxValue) unused++;
        return before >= times;
    }

    protected void CopyIncomingData()
    {
        if (Incoming == MessagePool.None || !Pool[Incoming].HasData) Fail("takes data that did not come with");
        MessagePool.CopyLine(Pool.Data(Incoming), Lines.Data(Row));
    }

    /// <summary>Starts a message of the protocol about the line at hand.</summary>
    protected int Compose(NodeId receiver, Message body)
    {
        long line = Lines.LineOf(Row);
        Component to = receiver.IsHome ? Domain.HomeOf(line) : Domain.CacheAt(receiver.Index);
        Domain.Bus?.Sent(line, 1);
        return NewMessage(line, body, to);
    }

    /// <summary>Starts one message to a set of caches. Its copies are not ideal.</summary>
    protected int Compose(NodeSet receivers, Message body)
    {
        long line = Lines.LineOf(Row);
        if (Domain.Bus is { } bus && !receivers.IsEmpty) bus.Sent(line, receivers.Count);
        return NewMessage(line, body, to: default);
    }

    /// <summary>Ends the run because of what the rule at hand did, or lacks.</summary>
    [DoesNotReturn]
    protected void Fail(string fault)
    {
        string trigger = Incoming == MessagePool.None
            ? DescribeOwnEvent()
            : $"{Fabric.NameOf(Pool[Incoming].Body.Kind)} from {System.NameOf(Pool[Incoming].From)}";
        throw System.ProtocolError($"{System.NameOf(Self)} in state {StateOf(Row)} {fault} {trigger}", Lines.LineOf(Row));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NewMessage(long line, Message body, Component to)
    {
        int message = Pool.Add(line, body with { Sender = Id }, Self, to, IsIdeal);
        if (IsIdeal && Incoming != MessagePool.None) Pool[message].IdealHops = (byte)(Pool[Incoming].IdealHops + 1);
        if (Predictor is not null) EncloseNote(message);
        Laps?.Follows(message, Incoming);
        return message;
    }

    private void Enqueue(ref StallQueue queue, int message)
    {
        Pool[message].Next = MessagePool.None;
        if (queue.Any) Pool[queue.Last].Next = message;
        else (queue.First, queue.Classes) = (message, 0);
        queue.Last = message;
        queue.Classes |= ClassBit(message);
        BeginWait(message);
    }

    private bool IsMetered(int message) => !Pool[message].IsIdeal && Fabric.RoleOf(Pool[message].Body.Kind) == Waits.Role;

    private byte ClassBit(int message) => (byte)(1 << Fabric.ClassOf(Pool[message].Body.Kind));
}
