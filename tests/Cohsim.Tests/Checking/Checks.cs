using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Protocols;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

internal static class Checks
{
    public static CheckRequest TwoCaches { get; } = new() { Caches = 2 };

    public static Protocol Named(string name) => Catalogue.Protocols.Single(protocol => protocol.Name == name);

    /// <summary>Whether a message of a kind is under way.</summary>
    public static bool Carries(this AbstractMemory memory, string kind) =>
        memory.Messages.ToArray().Any(parcel => memory.Protocol.Kinds[parcel.Kind].Name == kind);

    /// <param name="protocol">What to check.</param>
    /// <param name="request">On which machine.</param>
    /// <param name="variant">Settings as <c>key=value</c>, with spaces between.</param>
    public static CheckResult Run(Protocol protocol, CheckRequest request, string variant = "") => Checker.Run(
        protocol,
        variant.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('='))
            .Aggregate(new Settings(Catalogue.Settings), (settings, pair) => settings.With(pair[0], pair[1])),
        request);

    public static CheckResult AssertVerified(Protocol protocol, CheckRequest request, string variant = "")
    {
        CheckResult result = Run(protocol, request, variant);
        if (result.Verdict != Verdict.Verified || result.Notices.Count > 0)
            Assert.Fail(string.Join('\n', [.. result.Notices, CheckText.Of(result)]));
        return result;
    }
}
