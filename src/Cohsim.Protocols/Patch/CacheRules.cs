using Cohsim.Protocols.Predictors;
using Cohsim.Protocols.Tokens;
using static Cohsim.Protocols.Patch.CacheState;
using static Cohsim.Protocols.Patch.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Patch;

/// <summary>The cache's table in <see cref="PatchProtocol"/>. A line has as many tokens as there are caches.</summary>
internal readonly struct CacheRules(Variant variant) : ICacheRules<CacheLine>
{
    public Permission PermissionOf(in CacheLine line) =>
        line.Written ? Permission.Write
        : line.Whole ? Permission.Exclusive
        : line.Tokens.Valid ? Permission.Read
        : Permission.None;

    public bool IsAbsent(in CacheLine line) => line.Tokens.IsEmpty && !line.HasRequest;

    public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            _ when line.Whole => Perform(ref cache, ref line, write),
            Idle or Using => Request(ref cache, ref line, write),
            _ => Stall(ref cache, line.State), // the last request has served its access, but is still open
        };

    public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.HasRequest ? Stall(ref cache, line.State) : Serve(ref cache, ref line, NodeId.Home, write: true);

    public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
        where TCache : struct, ICacheContext
    {
        Teach(ref cache, line, message);
        line.State = ((Kind)message.Kind, line.State) switch
        {
            (Data or Ack or Activate, Waiting or Denied) when Responses.Activates(message) =>
                Tenure(ref cache, ref line, message),
            (Data or Ack or Activate, _) when Responses.Activates(message) => NoRule(ref cache, line.State),
            (Data or Ack or Redirect, Active) => Tenure(ref cache, ref line, message),
            (Data or Ack or Redirect, Waiting) => HoldOnProbation(ref cache, ref line, message),
            (Data or Ack or Redirect, Idle or Using or Denied) => SendHome(ref cache, ref line, message),

            (DirectS or DirectM, Idle) => Serve(ref cache, ref line, message.Requester, (Kind)message.Kind == DirectM),
            (DirectS or DirectM, _) => line.State,

            // Only one request is active, so whatever else reaches it is stale.
            (FwdGetS or FwdGetM, Active) => message.Flag ? NoRule(ref cache, line.State) : line.State,
            (FwdGetS or FwdGetM, _) =>
                Serve(ref cache, ref line, message.Requester, (Kind)message.Kind == FwdGetM, activates: message.Flag),
            (Recall, not Active) => Surrender(ref cache, ref line),

            (ProbationOver, Waiting) when variant.Denial == Denial.Timeout => TimeOut(ref cache, ref line),
            (CopyDue, Waiting) when variant.Denial == Denial.Split => SendCopy(ref cache, line),
            (UseOver, Using) => Idle,

            // One that was meant for an earlier request only costs time.
            (Notify, Waiting) when IsNotified => AcceptDenial(ref cache, ref line, message.Peer),
            (Notify, Idle or Using or Denied or Active) when IsNotified => line.State,

            // Handing over is an event of its own, so that a store-conditional can hold it off.
            (Next, _) when variant.Chains && IsAboutOpenRequest(line, message) => KeepSuccessor(ref cache, line, message),
            (Successor, _) when variant.Chains && IsAboutOpenRequest(line, message) => Stall(ref cache, line.State),
            (Next or Successor, not Active) when variant.Chains =>
                Serve(ref cache, ref line, message.Requester, write: message.Flag, activates: true),

            _ => NoRule(ref cache, line.State),
        };
    }

    private bool IsNotified => variant.Denial is Denial.Notify or Denial.Split;

    private static bool IsAboutOpenRequest(CacheLine line, Message message) => line.HasRequest && message.Tag == SerialOf(line);

    private static int SerialOf(CacheLine line) => line.Serial ? 1 : 0;

    // A reader to which the line migrates is about to write it.
    private void Teach<TCache>(ref TCache cache, CacheLine line, Message message)
        where TCache : struct, ICacheContext
    {
        var kind = (Kind)message.Kind;
        if (kind == Data && line.Pending) cache.Learn(DestinationSets.Responded, message.Sender);
        if (kind is not (DirectS or DirectM or FwdGetS or FwdGetM)) return;
        bool writes = kind is DirectM or FwdGetM || (variant.Migratory && line.Written);
        cache.Learn(writes ? DestinationSets.ForeignWrite : DestinationSets.ForeignRead, message.Requester);
    }

    private static CacheState Perform<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext
    {
        if (write) line.Written = line.Tokens.Dirty = true;
        line.Pending = false;
        return Complete(ref cache, line.State);
    }

    private CacheState Request<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext
    {
        (line.Writes, line.Pending, line.Serial) = (write, true, variant.NumbersRequests && !line.Serial);
        cache.Send(NodeId.Home, Message.Of(write ? GetM : GetS) with { Tag = SerialOf(line), Requester = cache.Self });
        NodeSet holders = cache.Predict(DestinationSets.Holders);
        if (!holders.IsEmpty) cache.Multicast(holders, Message.Of(write ? DirectM : DirectS) with { Requester = cache.Self });
        if (variant.Denial == Denial.Timeout) cache.SetTimer(Message.Of(ProbationOver), variant.Wait);
        else if (variant.Denial == Denial.Split) cache.SetTimer(Message.Of(CopyDue), variant.Wait);
        else cache.CancelTimer();
        return Waiting;
    }

    private static CacheState SendCopy<TCache>(ref TCache cache, CacheLine line)
        where TCache : struct, ICacheContext
    {
        cache.Send(NodeId.Home, Message.Of(Nonqueued) with { Tag = SerialOf(line), Requester = cache.Self });
        return line.State;
    }

    private static void Receive<TCache>(ref TCache cache, ref CacheLine line, Message response)
        where TCache : struct, ICacheContext
    {
        var arrived = TokenHolding.In(response);
        line.Tokens.Add(ref cache, response);
        line.Untenured += arrived.Count;
        line.OwnerUntenured |= arrived.Owner;
    }

    private static bool TryPerform<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        line.Whole = line.Tokens.Count == cache.Caches;
        if (!line.Pending || !line.Tokens.Allows(line.Writes, cache.Caches)) return false;
        Perform(ref cache, ref line, line.Writes);
        return true;
    }

    private static CacheState HoldOnProbation<TCache>(ref TCache cache, ref CacheLine line, Message response)
        where TCache : struct, ICacheContext
    {
        Receive(ref cache, ref line, response);
        if (TryPerform(ref cache, ref line)) cache.Count(Counters.EarlyMisses);
        return Waiting;
    }

    // A reader too waits for the owner token, so that the home knows where a tenured one is.
    private CacheState Tenure<TCache>(ref TCache cache, ref CacheLine line, Message response)
        where TCache : struct, ICacheContext
    {
        Receive(ref cache, ref line, response);
        (line.Untenured, line.OwnerUntenured) = (0, false);
        TryPerform(ref cache, ref line);
        cache.CancelTimer();
        if (line.Writes ? !line.Whole : !line.Tokens.Owner) return Active;
        line.Writes = false;
        cache.Send(NodeId.Home, Message.Of(Unblock) with { Flag = line.Whole });
        if (variant.UseCycles == 0) return Idle;
        cache.SetTimer(Message.Of(UseOver), new(variant.UseCycles));
        return Using;
    }

    private static CacheState SendHome<TCache>(ref TCache cache, ref CacheLine line, Message response)
        where TCache : struct, ICacheContext
    {
        cache.Count(Counters.Strays);
        Receive(ref cache, ref line, response);
        Responses.Give(ref cache, NodeId.Home, line.TakeUntenured(), activates: false);
        return line.State;
    }

    private CacheState TimeOut<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        Discard(ref cache, ref line, NodeId.Home);
        cache.SetTimer(Message.Of(ProbationOver), variant.Wait);
        return Waiting;
    }

    private static CacheState AcceptDenial<TCache>(ref TCache cache, ref CacheLine line, NodeId taker)
        where TCache : struct, ICacheContext
    {
        Discard(ref cache, ref line, taker);
        cache.CancelTimer();
        return Denied;
    }

    private static void Discard<TCache>(ref TCache cache, ref CacheLine line, NodeId receiver)
        where TCache : struct, ICacheContext
    {
        if (line.Untenured > 0) cache.Count(Counters.Denials);
        Responses.Give(ref cache, receiver, line.TakeUntenured(), activates: false);
    }

    private CacheState Serve<TCache>(ref TCache cache, ref CacheLine line, NodeId requester, bool write, bool activates = false)
        where TCache : struct, ICacheContext
    {
        Responses.Give(ref cache, requester, line.TakeFor(write || (variant.Migratory && line.Written)), activates);

        // Once the activation has passed on, nothing more can be asked about the last request.
        if (activates && !line.HasRequest) line.Serial = false;
        return AfterGiving(ref cache, line);
    }

    private static CacheState Surrender<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        line.TakeFor(write: true).Send(ref cache, NodeId.Home, Message.Of(Returned), withData: false);
        return AfterGiving(ref cache, line);
    }

    private static CacheState AfterGiving<TCache>(ref TCache cache, CacheLine line)
        where TCache : struct, ICacheContext
    {
        if (line.State != Using || !line.Tokens.IsEmpty) return line.State;
        cache.CancelTimer();
        return Idle;
    }

    private static CacheState KeepSuccessor<TCache>(ref TCache cache, CacheLine line, Message next)
        where TCache : struct, ICacheContext
    {
        cache.Keep(next with { Kind = (byte)Successor });
        return line.State;
    }
}
