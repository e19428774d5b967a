using System.Numerics;

namespace Cohsim.Experiments.Models;

/// <summary>The wires and registers that switching costs, as Ravindran counts them in sections 6.1.3, 8.2 and 8.3.</summary>
internal static class SwitchOverheads
{
    // A router has five outputs.
    private const int OutputBits = 3;

    /// <summary>A cell names its source and its destination.</summary>
    public static int CellTagBits(int nodes) => 2 * BitsFor(nodes);

    /// <summary>For each channel the sender counts free slots, and both ends know whether it is active.</summary>
    public static int StaticStatusBits(int channels, int flits) => channels * (BitsFor(flits) + 2);

    /// <summary>Both ends also know whether it is allocated, and the sender which output its first packet wants.</summary>
    public static int DynamicStatusBits(int channels, int flits) =>
        StaticStatusBits(channels, flits) + (channels * (2 + OutputBits));

    private static int BitsFor(int values) => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)values));
}
