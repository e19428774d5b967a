using System.Numerics;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>
/// What a state has yet to finish, as bits. For each address there is one for each cache's access or eviction, one for the
/// home's transaction or recall, and one for the messages.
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

            if ((memory.HomeOf(address).Status & HomeStatus.Busy) != 0) open |= 1u << Bit(caches, address, caches);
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
        if (slot >= caches)
            return slot == caches ? $"the home's transaction for {line}" : $"the exchange of messages about {line}";
        CacheHeader header = memory.LineOf(slot, address);
        string what = header.Has(LineStatus.Leaving) ? "eviction" : header.Has(LineStatus.Writing) ? "write" : "read";
        return memory.Shape.Addresses == 1 ? $"cache {slot}'s {what}" : $"cache {slot}'s {what} of {line}";
    }
}
