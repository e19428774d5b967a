namespace Cohsim.Verification.Model;

/// <summary>What a rule reacts to. Lower values are the protocol's message kinds.</summary>
internal enum Trigger
{
    Read = 256,
    Write,
    Evict,
    Recall,
}

internal enum EffectKind : byte
{
    Send,
    Multicast,
    Flush,
    RequestBus,
    Broadcast,
    Circulate,
    Signal,
    TakeData,
    Keep,
    SetTimer,
    CancelTimer,

    /// <summary>Completes a read.</summary>
    Read,

    /// <summary>Completes a write.</summary>
    Write,
}

/// <summary>One action of a rule.</summary>
/// <param name="Kind">The call on the context.</param>
/// <param name="Parcel">The message, if there is one.</param>
/// <param name="Detail">A multicast's receivers as bits, the signals, or the value that an access read or wrote.</param>
internal readonly record struct Effect(EffectKind Kind, Parcel Parcel = default, int Detail = 0);

/// <summary>A rule that has just run.</summary>
internal readonly ref struct Firing
{
    public AbstractMemory Memory { get; init; }

    public int Node { get; init; }

    public int Address { get; init; }

    public Trigger Trigger { get; init; }

    /// <summary>The message, if the trigger is one.</summary>
    public Parcel Incoming { get; init; }

    public ReadOnlySpan<byte> Before { get; init; }

    public ReadOnlySpan<byte> After { get; init; }

    public ReadOnlySpan<Effect> Effects { get; init; }

    public bool Stalled { get; init; }

    /// <summary>Whether there was no rule, or it threw.</summary>
    public bool Failed { get; init; }
}

internal interface IRuleObserver
{
    void Fired(in Firing firing);
}
