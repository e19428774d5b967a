using System.Numerics;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Protocols.Tokens;

namespace Cohsim.Experiments.Trials;

/// <summary>For Raghavan, Blundell and Martin, "Token Tenure and PATCH".</summary>
internal static class PatchTrials
{
    private static readonly Statistic
        TokenBits = new("tokenBits", "bits", "A count of plain tokens, and whether the owner token is there and dirty"),
        LineBits = new("lineBits", "bits", "The data of a line");

    public static IReadOnlyList<Trial> All { get; } =
        [new("random-table", Table), new("token-bits", (settings, _, _) => Bits(new(settings)))];

    private static StatGroup Table(Settings settings, IReadOnlyList<string> words, CancellationToken cancellation) =>
        words.Select(word => int.TryParse(word, out int number) ? number : -1).ToArray() is [> 0, >= 0, > 0] numbers
            ? new RandomTable(settings, numbers[0]).Measure(numbers[1], numbers[2], cancellation)
            : throw new InputException(
                "the trial 'random-table' takes three numbers: the entries, and each core's accesses to warm up and to time");

    // Beside the owner token a cache holds from none to all of the other cores - 1.
    private static StatGroup Bits(MachineSettings machine)
    {
        StatGroup stats = new();
        stats.Add(TokenBits, BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)machine.Cores)) + TokenHolding.TagBits);
        stats.Add(LineBits, 8 * machine.LineBytes);
        return stats;
    }
}
