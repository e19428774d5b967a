using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Tests.Support;

/// <summary>A protocol's rules under other traits, or with more bound to them.</summary>
internal sealed class Redeclared(Protocol basis, ProtocolTraits traits, Action<IProtocolHost>? more = null) : Protocol
{
    public override string Name => basis.Name;

    public override string Summary => basis.Summary;

    public override ProtocolTraits Traits => traits;

    public override void Bind(Settings settings, IProtocolHost host)
    {
        basis.Bind(settings, host);
        more?.Invoke(host);
    }
}
