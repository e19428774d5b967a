namespace Cohsim.Networks.Aap;

/// <summary>
/// A node's two counters, which make it take the commands that it has refused in the order in which it first saw them. Both
/// are linear feedback shift registers, so neither is ever zero, the count of a new command.
/// </summary>
/// <param name="Accepting">The count of the oldest refused command.</param>
/// <param name="Setting">The count that the next refused command gets.</param>
internal record struct GenerationCounts(ushort Accepting, ushort Setting)
{
    /// <summary>Feedback for the longest periods of 8 and 11 bits: 255 and 2,047.</summary>
    public const int EightBits = 0xB8, ElevenBits = 0x500;

    public static GenerationCounts AtReset => new(1, 1);

    public static ushort After(int count, int feedback) => (ushort)((count >> 1) ^ (-(count & 1) & feedback));

    public readonly bool IsTurnOf(int count) => count == 0 ? Accepting == Setting : count == Accepting;
}
