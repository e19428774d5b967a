namespace Cohsim.Protocols;

/// <summary>
/// One node's tables of guesses, such as who holds a line. Only the timed machine has predictors; the checker tries every
/// answer instead, so nothing that a predictor does can make a verified protocol wrong.
/// </summary>
/// <remarks>Questions and lessons are the protocol's own numbers. The same calls must always give the same answers.</remarks>
public abstract class Predictor
{
    /// <summary>Adds caches to an empty set, for <see cref="IContext.Predict"/>. The asking cache is left out.</summary>
    public abstract void Predict(in Occasion occasion, int question, NodeSet answer);

    /// <summary>Takes what a rule passed to <see cref="IContext.Learn"/>.</summary>
    public abstract void Learn(in Occasion occasion, int lesson, NodeId node);

    /// <summary>Fills an empty set to go with a message of a kind that <see cref="MessageKind.TakesNote"/>.</summary>
    /// <returns>False to send none. A note makes its message longer by a bit for each cache, in whole words of 4 bytes.</returns>
    public virtual bool Enclose(in Occasion occasion, Message message, NodeSet note) => false;
}

/// <summary>Where a predictor stands.</summary>
/// <param name="Self">A cache, or the home for the predictor of one home.</param>
/// <param name="Caches">How many the machine has.</param>
/// <param name="LineBytes">The size of a line.</param>
public readonly record struct PredictorSite(NodeId Self, int Caches, int LineBytes);

/// <summary>What a predictor may know of the rule that calls it.</summary>
public readonly ref struct Occasion
{
    /// <summary>The line's physical address, over the size of a line.</summary>
    public long Line { get; internal init; }

    /// <summary>Whether the message being handled came with a <see cref="Note"/>.</summary>
    public bool HasNote { get; internal init; }

    public NodeSet Note { get; internal init; }

    /// <summary>The address of the instruction that waits for the line; 0 if there is none, or it is not known.</summary>
    public ulong Instruction => Host.WaitingInstruction;

    internal IOccasionHost Host { get; init; }

    /// <summary>A look at the line's entry that takes no time and no message, for bounding what prediction can gain.</summary>
    /// <typeparam name="TEntry">The type that the protocol's home rules have.</typeparam>
    public TEntry PeekAtHome<TEntry>()
        where TEntry : unmanaged => Host.PeekAtHome<TEntry>();
}

/// <summary>Finds for an <see cref="Occasion"/> what few predictors ask for.</summary>
internal interface IOccasionHost
{
    ulong WaitingInstruction { get; }

    TEntry PeekAtHome<TEntry>()
        where TEntry : unmanaged;
}
