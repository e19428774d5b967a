namespace Cohsim.Engine;

/// <summary>Which messages of one virtual network arrive in the order sent. Each order implies those before it.</summary>
public enum MessageOrder
{
    /// <summary>Any message may overtake any other.</summary>
    None,

    /// <summary>Those with the same sender, receiver and line.</summary>
    Address,

    /// <summary>Those with the same sender and receiver.</summary>
    Pair,

    /// <summary>All receivers see all messages in one order.</summary>
    Total,
}
