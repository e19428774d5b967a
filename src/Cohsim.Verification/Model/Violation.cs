namespace Cohsim.Verification.Model;

internal enum ViolationKind
{
    /// <summary>A cache may write while another may read or write.</summary>
    SingleWriter,

    /// <summary>An access or a usable copy has missed a write.</summary>
    StaleValue,

    /// <summary>One of the protocol's own invariants is false.</summary>
    Invariant,
    MissingRule,

    /// <summary>A rule does what the contract forbids.</summary>
    Contract,

    /// <summary>A rule throws.</summary>
    Exception,

    /// <summary>Something is unfinished, and nothing that is under way can move.</summary>
    Deadlock,

    /// <summary>Things still move, but something can never finish.</summary>
    NoProgress,

    /// <summary>Something could finish, but need not, although every message is delivered.</summary>
    Starvation,

    /// <summary>More messages are under way than the model has room for. The protocol need not be wrong.</summary>
    MessageLimit,

    /// <summary>The state that the search was steered to.</summary>
    Goal,
}

internal sealed record Violation(ViolationKind Kind, string Text);
