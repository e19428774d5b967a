using System.Numerics;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>
/// What a state has yet to finish, as bits. For each address there is one for each cache's access or eviction, one for the
/// transactions and recalls of the home and the bridges, and one for the messages.
/// </summary>
internal static class Obligations
{
    public static int Bit(int caches, int address, int slot) => (address * (caches + 2)) + slot;

    public static uint OpenIn(AbstractMemory memory)
    {
        int caches = memory.Shape.Caches;
        uint open = 0;
        for (int address = 0; address < memory.Shape.Addresses; address++)
        {
            for (int cache = 0; cache < caches; cache++)
            {
                if (memory.LineOf(cache, address).Has(LineStatus.Open | LineStatus.Leaving))
                    open |= 1u << Bit(caches, address, cache);
            }

            HomeStatus status = memory.HomeOf(address).Status;
            for (int bridge = 0; bridge < memory.Clusters; bridge++)
                status |= memory.HeaderOf(AbstractMemory.FirstBridge + bridge, address).Status;
            if ((status & HomeStatus.Busy) != 0) open |= 1u << Bit(caches, address, caches);
        }

        foreach (Parcel parcel in memory.Messages) open |= 1u << Bit(caches, parcel.Address, caches + 1);
        return open;
    }

    /// <summary>The first of some open obligations, in words.</summary>
    public static string Describe(AbstractMemory memory, uint open)
    {
        int caches = memory.Shape.Caches;
        (int address, int slot) = Math.DivRem(BitOperations.TrailingZeroCount(open), caches + 2);
        string line = memory.Shape.Addresses == 1 ? "the line" : $"line {Wording.Line(address)}";
        string whose = memory.Clusters == 0 ? "the home's" : "the home's or a bridge's";
        if (slot >= caches)
            return slot == caches ? $"{whose} transaction for {line}" : $"the exchange of messages about {line}";
        CacheHeader header = memory.LineOf(slot, address);
        string what = header.Has(LineStatus.Leaving) ? "eviction" : header.Has(LineStatus.Writing) ? "write" : "read";
        return memory.Shape.Addresses == 1 ? $"cache {slot}'s {what}" : $"cache {slot}'s {what} of {line}";
    }
}
