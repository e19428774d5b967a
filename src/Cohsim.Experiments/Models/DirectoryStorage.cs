using System.Numerics;
using Cohsim.Protocols;
using Cohsim.Verification.Model;
using Lists = Cohsim.Protocols.Linked.Lists;
using Trees = Cohsim.Protocols.Linked.Trees;

namespace Cohsim.Experiments.Models;

/// <summary>
/// The bits that name a line's sharers, as Nilsson and Stenström count them in section 2: without states, and without a way
/// to point nowhere. The pointers are counted in the protocols' own structs.
/// </summary>
/// <param name="BitsPerLine">In each line of a cache.</param>
/// <param name="BitsPerBlock">Beside each block of memory.</param>
internal readonly record struct DirectoryStorage(int BitsPerLine, int BitsPerBlock)
{
    public static DirectoryStorage FullMap(int caches) => new(0, caches);

    public static DirectoryStorage List(int caches) => Of(caches, PointersIn<Lists.CacheLine>(), PointersIn<Lists.HomeEntry>());

    // The struct has room for the greatest fan-out, of which a tree uses the first sons.
    public static DirectoryStorage Tree(int caches, int fanOut) =>
        Of(caches, Trees.Pointers.FirstSon + fanOut, PointersIn<Trees.HomeEntry>());

    private static DirectoryStorage Of(int caches, int perLine, int perBlock)
    {
        int bits = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)caches));
        return new(perLine * bits, perBlock * bits);
    }

    private static int PointersIn<TState>() => new StateFields(typeof(TState)).All.Count(field => field.Type == typeof(NodeId));
}
