namespace Cohsim.Networks.Aap;

/// <summary>The rules that a node can be built without. <see cref="AapSettings"/> says what each does.</summary>
internal readonly record struct Safeguards(
    bool Swap, bool KeepsHole, bool Detour, bool Overtaking, bool GenerationCounts, bool TwinGuard, bool RingFirst);

/// <summary>The size of the rings, and the ways round them. Nodes are numbered clockwise.</summary>
/// <param name="Nodes">An even number.</param>
/// <param name="Ports">Of each node.</param>
/// <param name="ResponseSlots">Of each ring.</param>
/// <param name="Safeguards">Of every node.</param>
internal sealed record AapShape(int Nodes, int Ports, int ResponseSlots, Safeguards Safeguards)
{
    public const int Rings = 2, Clockwise = 0, Counterclockwise = 1;

    /// <summary>The paper's limit. Larger rings get wider generation counts.</summary>
    public const int MostNodesBuilt = 128;

    /// <summary>Of each ring. Two neighbours' latches make one register.</summary>
    public int Slots => Nodes / 2;

    /// <summary>Of the generation counts, which must have more values than the rings have slots.</summary>
    public int Feedback => Nodes <= MostNodesBuilt ? GenerationCounts.EightBits : GenerationCounts.ElevenBits;

    public int Distance(int ring, int from, int to) =>
        (ring == Clockwise ? to - from : from - to) is var ahead && ahead < 0 ? ahead + Nodes : ahead;

    /// <summary>The shorter way, and clockwise on a tie.</summary>
    public int RingFor(int from, int to) => 2 * Distance(Clockwise, from, to) <= Nodes ? Clockwise : Counterclockwise;
}
