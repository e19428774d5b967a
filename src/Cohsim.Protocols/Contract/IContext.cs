namespace Cohsim.Protocols;

/// <summary>What the rules of both caches and homes can do about the line at hand.</summary>
public interface IContext
{
    NodeId Self { get; }

    /// <summary>How many caches the machine has.</summary>
    int Caches { get; }

    void Send(NodeId receiver, Message message);

    /// <summary>Sends a message with this node's copy of the line.</summary>
    void SendData(NodeId receiver, Message message);

    void Multicast(NodeSet receivers, Message message);

    /// <summary>Multicasts a message with this node's copy of the line.</summary>
    void MulticastData(NodeSet receivers, Message message);

    /// <summary>
    /// Sends a probe once round a ring. Each other cache that has the line gets it in ring order, and so does the home. The
    /// sender then gets it back as <see cref="MessageKind.ReturnsAs"/>. None of them may stall. The probes of a line do not
    /// overtake one another, but others may pass this node before this one has a slot.
    /// </summary>
    void Circulate(Message probe);

    /// <summary>
    /// While snooping a probe, or as a cache a request on a bus: raises wired-or lines, whose meaning is the protocol's. They
    /// join the message's count.
    /// </summary>
    void Signal(short lines);

    /// <summary>An empty set, good until the rule returns or calls this again.</summary>
    NodeSet NewSet();

    /// <summary>Takes the data of the message being handled as this node's copy.</summary>
    void TakeData();

    /// <summary>Puts off the message being handled until the line's state has changed. The rule must do nothing else.</summary>
    void Stall();

    /// <summary>
    /// Puts a message from this node behind the line's stalled ones, as if it had come and been put off. That is how a rule
    /// for a message both acts and joins a queue.
    /// </summary>
    void Keep(Message message);

    /// <summary>Reports that the state has no rule for the event.</summary>
    void NoRule();

    /// <summary>
    /// Asks a heuristic, on which safety must not rest, for a number from 0 to <paramref name="answers"/> - 1. The checker
    /// tries them all; every other host answers <paramref name="usual"/>.
    /// </summary>
    int Choose(int answers, int usual);

    /// <summary>
    /// Asks this node's <see cref="Predictor"/> for some other caches. The checker tries every set. The answer is good until
    /// the rule returns or asks again.
    /// </summary>
    NodeSet Predict(int question);

    /// <summary>Tells this node's <see cref="Predictor"/> about the line. That is no action, so it may go with a stall.</summary>
    void Learn(int lesson, NodeId node);

    /// <summary>Adds one to one of <see cref="ProtocolTraits.Counters"/>. It is no action either.</summary>
    void Count(int counter);
}
