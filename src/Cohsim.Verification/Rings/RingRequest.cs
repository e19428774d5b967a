using Cohsim.Engine;
using Cohsim.Networks.Aap;
using Cohsim.Verification.Search;

namespace Cohsim.Verification.Rings;

/// <summary>The ports to check the AAP's rings with, and how. The settings give the nodes and their safeguards.</summary>
internal sealed record RingRequest
{
    public const string Name = "aap-ring", UsualPorts = "0:a,1:a";
    public const int MostQueue = 4, MostResponses = 4;

    public IReadOnlyList<PortRole> Ports { get; init; } = PortRole.ParseAll(UsualPorts);

    /// <summary>The commands that wait inside a port.</summary>
    public int Queue { get; init; } = 1;

    /// <summary>The doublewords of a miss.</summary>
    public int Responses { get; init; } = MostResponses;

    public bool Starvation { get; init; } = true;

    public SearchOptions Search { get; init; } = new();

    /// <exception cref="InputException">The settings leave no place for a port.</exception>
    public AapShape ShapeIn(Settings settings)
    {
        int last = Ports.Max(port => port.Node), each = Ports.CountBy(port => port.Node).Max(node => node.Value);
        AapShape shape = AapSettings.ShapeFor(settings, last + 1, each, portsRefuse: true);
        if (last >= shape.Nodes) throw settings.Refuse($"--ports names node {last}; give more nodes", AapSettings.Nodes);
        return shape.Nodes <= AapShape.MostNodesBuilt
            ? shape
            : throw settings.Refuse($"the checker takes at most {AapShape.MostNodesBuilt} nodes", AapSettings.Nodes);
    }
}
