using Cohsim.Protocols.Tokens;

namespace Cohsim.Protocols.Patch;

/// <summary>The messages of <see cref="PatchProtocol"/>.</summary>
internal enum Kind : byte
{
    /// <summary>The indirect requests, to the home. The tag is the request's serial number.</summary>
    GetS,
    GetM,

    /// <summary>The direct requests, to predicted caches.</summary>
    DirectS,
    DirectM,

    /// <summary>The home's forwards. The flag tells the receiver to activate the requester.</summary>
    FwdGetS,
    FwdGetM,

    /// <summary>Calls all tokens home.</summary>
    Recall,

    /// <summary>The owner token, perhaps others, and the line. This and the next two may activate their receiver.</summary>
    Data,

    /// <summary>Other tokens.</summary>
    Ack,

    /// <summary>An activation with no tokens.</summary>
    Activate,

    /// <summary>Tokens for the home.</summary>
    Put,

    /// <summary>Such tokens again, from the home to the active requester.</summary>
    Redirect,

    /// <summary>Answers a recall, with the cache's tokens or with none.</summary>
    Returned,

    /// <summary>The deactivation. The flag says that the sender had all tokens.</summary>
    Unblock,

    /// <summary>Denies tenure to the requester. The peer takes its tokens.</summary>
    Notify,

    /// <summary>The copy of a request that never waits. It has the same tag.</summary>
    Nonqueued,

    /// <summary>Tells a chain's tail whom to activate after the request with this tag. The flag says that it writes.</summary>
    Next,

    // The rest never travel. A node keeps the first three, whose flag and tag are as above; the others are alarms.

    /// <summary>A request that the home has notified.</summary>
    Queued,

    /// <summary>A request that the one before it will activate.</summary>
    Chained,

    /// <summary>A <see cref="Next"/> that waits for its request to end.</summary>
    Successor,
    ProbationOver,
    CopyDue,
    UseOver,
}

/// <summary>Messages that carry tokens, or the activation, or both.</summary>
internal static class Responses
{
    private const int ActivationBit = 1 << TokenHolding.TagBits;

    public static bool CarriesTokens(Message message) =>
        (Kind)message.Kind is Kind.Data or Kind.Ack or Kind.Put or Kind.Redirect or Kind.Returned;

    public static bool Activates(Message response) => (response.Tag & ActivationBit) != 0;

    /// <summary>Sends nothing if there is nothing to say. A cache gets the owner token with the data.</summary>
    public static void Give<TContext>(ref TContext context, NodeId receiver, TokenHolding tokens, bool activates)
        where TContext : struct, IContext
    {
        if (tokens.IsEmpty && !activates) return;
        Kind kind = receiver.IsHome ? Kind.Put : tokens.Owner ? Kind.Data : tokens.IsEmpty ? Kind.Activate : Kind.Ack;
        Message response = activates ? Message.Of(kind) with { Tag = ActivationBit, Requester = receiver } : Message.Of(kind);
        tokens.Send(ref context, receiver, response, withData: kind == Kind.Data);
    }
}
