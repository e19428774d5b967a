using Cohsim.Protocols.Blocking;
using Cohsim.Protocols.Directories;
using Cohsim.Protocols.Fifo;
using Cohsim.Protocols.Linked.Lists;
using Cohsim.Protocols.Linked.Trees;
using Cohsim.Protocols.Snooping;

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
        FifoProtocol.Fifo,
        FifoProtocol.NonFifo,
        new ListProtocol(),
        new TreeProtocol(),
        SnoopingProtocol.Msi,
        SnoopingProtocol.Mesi,
        SnoopingProtocol.Moesi,
        SnoopingProtocol.Berkeley,
        SnoopingProtocol.Dragon,
    ];
}
