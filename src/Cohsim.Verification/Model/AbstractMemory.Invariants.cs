using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

// What must hold for each line between steps.
internal sealed partial class AbstractMemory
{
    private readonly byte[] _lines;
    private readonly Message[] _bodies;
    private readonly NodeId[] _receivers;

    public static string ValueText(byte value) => value == Garbage ? "garbage" : $"{value}";

    /// <summary>Sets <see cref="Fault"/> if a line breaks an invariant.</summary>
    public void CheckInvariants(int address)
    {
        if (Fault is not null) return;

        // Without atomic stores, copies for reading may lag, and stand beside a writer, until the line's messages have arrived.
        bool mayLag = !Protocol.HasAtomicStores && !IsQuiet(address);
        int writer = -1, other = -1, stale = -1;
        for (int cache = 0; cache < Shape.Caches; cache++)
        {
            CacheHeader line = LineOf(cache, address);
            if (line.Permission == Permission.None || (line.Permission == Permission.Read && mayLag)) continue;
            if (line.Permission >= Permission.Exclusive && writer < 0) writer = cache;
            else other = cache;
            if (line.Copy != HomeOf(address).LastWritten) stale = cache;
        }

        if (writer >= 0 && other >= 0 && Protocol.Traits.SingleWriter) ReportWriter(writer, other, address);
        else if (stale >= 0) ReportStale(stale, address);
        else if (!Protocol.Invariants.IsEmpty) CheckOwnInvariants(address);
    }

    private void ReportWriter(int writer, int other, int address) => Report(
        ViolationKind.SingleWriter,
        $"cache {writer} may write in state {Describe(writer, address)}, while cache {other} may "
        + $"{(PermissionOf(other, address) == Permission.Read ? "read" : "write")} in state {Describe(other, address)}");

    private void ReportStale(int cache, int address) => Report(
        ViolationKind.StaleValue,
        $"cache {cache} may read {ValueText(ValueOf(LineOf(cache, address).Copy))} in state {Describe(cache, address)}, "
        + $"but the line's value is {LastWritten(address)}");

    private void CheckOwnInvariants(int address)
    {
        int size = Protocol.Cache.Fields.Size, count = 0;
        for (int cache = 0; cache < Shape.Caches; cache++) StateOf(cache, address).CopyTo(_lines.AsSpan(cache * size));
        foreach (Parcel parcel in Messages)
        {
            if (parcel.Address == address) (_bodies[count], _receivers[count++]) = (parcel.Body, new(parcel.Receiver));
        }

        foreach ((string name, RawInvariant holds) in Protocol.Invariants)
        {
            _sharers = HomeOf(address).Sharers;
            try
            {
                NodeSet sharers = new Context(this).Sharers;
                if (!holds(_lines, StateOf(Home, address), sharers, _bodies.AsSpan(0, count), _receivers.AsSpan(0, count)))
                    Report(ViolationKind.Invariant, $"the protocol's invariant is false: {name}");
            }
            catch (Exception problem) when (problem is not OutOfMemoryException)
            {
                Report(ViolationKind.Exception, Explain($"the invariant '{name}' throws", problem));
            }
        }
    }
}
