using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>Where stores are not atomic: checks that no core goes back in a line's order of writes.</summary>
/// <remarks>
/// A write leaves the value as it is, or takes the next one round the circle if that is nowhere to be found, so a value tells its
/// age. Rules see no values, so two are enough: any step back is a step over some write, and the search tries each write as
/// the one that changes the value. A cache's note has a bit for each value that its core has left behind.
/// </remarks>
internal sealed class WriteOrder(AbstractMemory memory, int values)
{
    /// <summary>Whether a write may change the value.</summary>
    public bool HasRoom(int address) => (ValuesAbout(address) >> ((memory.LastWritten(address) + 1) % values) & 1) == 0;

    public void Wrote(int writer, int address, byte value)
    {
        memory.LineOf(writer, address).Note = (byte)((1 << values) - 1);
        for (int cache = 0; cache < memory.Shape.Caches; cache++) memory.LineOf(cache, address).Note &= (byte)~(1 << value);
    }

    public void Read(int cache, int address, byte value)
    {
        ref byte behind = ref memory.LineOf(cache, address).Note;
        if (value == AbstractMemory.Garbage || (behind >> value & 1) != 0)
        {
            memory.Report(
                ViolationKind.StaleValue,
                $"cache {cache} goes back in the order of writes, to {AbstractMemory.ValueText(value)}");
            return;
        }

        for (int older = (memory.LastWritten(address) + 1) % values; older != value; older = (older + 1) % values)
            behind |= (byte)(1 << older);
    }

    /// <summary>Ends a step. A copy that could be read counts as read, and values that are gone are forgotten.</summary>
    public void ReadCopies(int address)
    {
        int about = ValuesAbout(address);
        for (int cache = 0; cache < memory.Shape.Caches; cache++)
        {
            ref CacheHeader line = ref memory.LineOf(cache, address);
            if (memory.WouldHit(cache, address, write: false)) Read(cache, address, AbstractMemory.ValueOf(line.Copy));
            line.Note &= (byte)about;
        }
    }

    /// <summary>A bit for each value that memory, a copy or a message has.</summary>
    private int ValuesAbout(int address)
    {
        // Values are kept plus one, with zero for none.
        int kept = (1 << memory.HomeOf(address).Memory) | (1 << memory.HomeOf(address).LastWritten);
        for (int cache = 0; cache < memory.Shape.Caches; cache++) kept |= 1 << memory.LineOf(cache, address).Copy;
        foreach (Parcel parcel in memory.Messages)
        {
            if (parcel.HasData && parcel.Address == address) kept |= 1 << parcel.Data;
        }

        return kept >> 1;
    }
}
