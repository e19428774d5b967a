using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

/// <summary>The model that embeds an <see cref="AbstractMemory"/>. It is called in mid-step, and may not start another.</summary>
internal interface IMemoryClient
{
    /// <summary>An access is performed now, on the cache's copy, which a write may change.</summary>
    void Completed(int cache, int address, bool write, ref byte value);

    /// <summary>A cache's permission has fallen, or its line has been evicted.</summary>
    void Downgraded(int cache, int address, Permission left);

    /// <summary>A copy that was in use has been overwritten with a message's data.</summary>
    void Updated(int cache, int address);

    /// <inheritdoc cref="IContext.Choose"/>
    int Choose(int answers, int usual);
}

internal enum ActionKind : byte
{
    /// <summary>A message arrives, a stalled one is tried again, or a timer rings.</summary>
    Deliver,

    /// <summary>A cache gets the bus.</summary>
    Grant,

    /// <summary>An access or eviction that its rule put off is tried again.</summary>
    Resume,
    Evict,
    Recall,

    /// <summary>A hint arrives, whether or not it was sent.</summary>
    Hint,
}

/// <summary>Something that the memory can do by itself. It touches one address only.</summary>
/// <param name="Kind">What happens.</param>
/// <param name="Node">A cache, or <see cref="AbstractMemory.Home"/>.</param>
/// <param name="Address">The line.</param>
/// <param name="Message">An index into <see cref="AbstractMemory.Messages"/>, for a delivery or grant; or which hint.</param>
internal readonly record struct MemoryAction(ActionKind Kind, int Node, int Address, int Message = 0)
{
    /// <summary>Whether it starts something, rather than carrying on with what has been started.</summary>
    public bool IsVoluntary => Kind >= ActionKind.Evict;
}
