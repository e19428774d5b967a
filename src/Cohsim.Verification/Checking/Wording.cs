using Cohsim.Protocols;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>Puts lines, messages and a rule's actions into words.</summary>
internal static class Wording
{
    public static char Line(int address) => (char)('A' + address);

    public static string Set(int members) =>
        $"{{{string.Join(", ", Enumerable.Range(0, MemoryShape.MostCaches).Where(cache => (members >> cache & 1) != 0))}}}";

    /// <summary>A message's kind, with whichever of its fields are set.</summary>
    public static string Message(BoundProtocol protocol, Parcel parcel)
    {
        Message body = parcel.Body;
        List<string> details = [];
        if (parcel.HasData) details.Add($"value {AbstractMemory.ValueText(AbstractMemory.ValueOf(parcel.Data))}");
        if (body.Count != 0) details.Add($"count {body.Count}");
        if (body.Flag) details.Add("flag");
        if (body.Tag != 0) details.Add($"tag {body.Tag}");
        if (!body.Requester.IsHome) details.Add($"for {body.Requester}");
        if (!body.Peer.IsHome) details.Add($"peer {body.Peer}");
        string kind = protocol.NameOf((Trigger)parcel.Kind);
        return details.Count == 0 ? kind : $"{kind} ({string.Join(", ", details)})";
    }

    /// <param name="effect">The action.</param>
    /// <param name="message">Words for its message.</param>
    /// <param name="receivers">Words for whoever gets that.</param>
    public static string Action(Effect effect, string message, string receivers) => effect.Kind switch
    {
        EffectKind.Send or EffectKind.Multicast => $"send {message} to {receivers}",
        EffectKind.Flush => $"flush {message} to {receivers} and home",
        EffectKind.RequestBus => "ask for the bus",
        EffectKind.Broadcast => $"broadcast {message}",
        EffectKind.Circulate => $"send {message} round the ring",
        EffectKind.Signal => $"signal {effect.Detail}",
        EffectKind.TakeData => "take the data",
        EffectKind.Keep => $"queue {message}",
        EffectKind.SetTimer => $"set the timer for {message}",
        EffectKind.CancelTimer => "stop the timer",
        _ => "complete the access",
    };
}
