using Cohsim.Protocols.Blocking;
using Cohsim.Protocols.Chains;
using Cohsim.Protocols.Clusters;
using Cohsim.Protocols.Directories;
using Cohsim.Protocols.Fifo;
using Cohsim.Protocols.Linked.Lists;
using Cohsim.Protocols.Linked.Trees;
using Cohsim.Protocols.Origin;
using Cohsim.Protocols.Patch;
using Cohsim.Protocols.Rings;
using Cohsim.Protocols.Snooping;
using Cohsim.Protocols.Tokens;
using Cohsim.Protocols.Updates;

namespace Cohsim.Protocols;

/// <summary>The protocols that ship with Cohsim.</summary>
internal static class ProtocolCatalogue
{
    public static IReadOnlyList<Protocol> All { get; } =
    [
        DirectoryProtocol.Msi,
        DirectoryProtocol.Mesi,
        DirectoryProtocol.Moesi,
        new BlockingProtocol(),
        PatchProtocol.Timeout,
        PatchProtocol.Notify,
        PatchProtocol.Split,
        PatchProtocol.Chain,
        FifoProtocol.Fifo,
        FifoProtocol.NonFifo,
        new ListProtocol(),
        new TreeProtocol(),
        new OriginProtocol(),
        UpdateProtocol.Update,
        UpdateProtocol.Competitive,
        UpdateProtocol.Clean,
        ChainedProtocol.Ccc,
        ChainedProtocol.OrderedProbes,
        TokenProtocol.B,
        TokenProtocol.M,
        TokenProtocol.Src,
        SnoopingProtocol.Msi,
        SnoopingProtocol.Mesi,
        SnoopingProtocol.Moesi,
        SnoopingProtocol.Berkeley,
        SnoopingProtocol.Dragon,
        new RingSnoopProtocol(),
        new RingDirectoryProtocol(),
        ClusteredProtocol.BerkeleySci,
        ClusteredProtocol.SmpDirectory,
    ];
}
