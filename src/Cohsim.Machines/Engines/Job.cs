namespace Cohsim.Machines.Engines;

/// <summary>What happens when a <see cref="Job"/> has passed its engine.</summary>
internal enum Errand : byte
{
    /// <summary>A message from the network goes to the home or the bridge.</summary>
    Deliver,

    /// <summary>A request that its home has bounced is sent again.</summary>
    Resend,

    /// <summary>The home takes the oldest request that it has buffered for the line.</summary>
    Replay,

    /// <summary>The bridge considers a grant that it has kept off the bus.</summary>
    Admit,

    /// <summary>A line from the bus goes to the bridge.</summary>
    TakeFromBus,

    /// <summary>A line from the bridge's cache, or from another bus, goes on a bus.</summary>
    PutOnBus,

    /// <summary>The bridge goes on after a request of its own on the bus.</summary>
    Settle,

    /// <summary>Nothing: the bridge has already taken the line that was written back.</summary>
    Absorb,
}

[Flags]
internal enum Lookups : byte
{
    None = 0,
    Directory = 1,
    Tags = 2,
}

/// <summary>A piece of work for a protocol engine.</summary>
internal record struct Job(Errand Errand, long Line, int Message = 0)
{
    /// <summary>The input queues. Those of the buses follow.</summary>
    public const int Responses = 0, Network = 1, FirstBus = 2;

    public int Input { get; init; }

    /// <summary>Jobs of one line and one channel keep their order, unless that is 0.</summary>
    public int Channel { get; init; }

    /// <summary>Those that it has yet to make.</summary>
    public Lookups Lookups { get; set; }

    /// <summary>Those that missed when it joined its queue, and whose fills it began then.</summary>
    public Lookups FetchedEarly { get; set; }

    /// <summary>Where it needs an entry, if anywhere.</summary>
    public PendingBuffer? Buffer { get; init; }

    public bool HasEntry { get; set; }

    public bool MayBounce { get; init; }

    /// <summary>Whether it met a suspended request for its line.</summary>
    public bool MustBounce { get; set; }

    /// <summary>The cycle in which it joined its first queue.</summary>
    public long Since { get; set; }

    /// <summary>The cycle in which it leaves the engine, or is woken.</summary>
    public long Due { get; set; }
}
