namespace Cohsim.Networks.Stepping;

/// <summary>A packet under way.</summary>
/// <param name="Packet">The packet.</param>
/// <param name="Destination">The one node that it is for.</param>
/// <param name="Ready">The time at which it could have left.</param>
/// <param name="Entered">The cycle in which it joins its source's queue.</param>
internal record struct Transit(Packet Packet, int Destination, long Ready, long Entered)
{
    /// <summary>Its place among the packets whose order must be restored.</summary>
    public int Sequence { get; set; }

    /// <summary>Whether its source's interface has taken it.</summary>
    public bool IsSent { get; set; }

    /// <summary>The cycle in which its head left the source.</summary>
    public long Departed { get; set; }

    public bool IsDropped { get; set; }
}

/// <summary>Follows packets hop by hop.</summary>
internal interface IHopWatcher
{
    bool Follows(in Packet packet);

    /// <param name="packet">One that is followed.</param>
    /// <param name="cycle">Of the network's clock.</param>
    /// <param name="what">Such as <c>leaves router 5 for router 6 on channel 1</c>.</param>
    void Hop(in Packet packet, long cycle, string what);
}
