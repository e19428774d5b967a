using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Probes;

/// <summary>Hears what the protocol does, as a person would see it on the wires.</summary>
internal interface IMemoryWatcher
{
    /// <summary>A message is about to be given to its controller.</summary>
    void Delivered(in Envelope envelope);

    /// <summary>A request is about to be shown to all on a bus.</summary>
    void Broadcast(in Envelope request);

    /// <summary>A line is about to leave a node, to make room.</summary>
    void Evicting(CacheController cache, int row);
}
