using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>A rule has broken the contract. The message is a sentence without its subject.</summary>
internal sealed class BreachException(string message) : Exception(message);

/// <summary>What one run of a plug-in's rule has asked of its context, held to the contract before the host sees it.</summary>
internal struct Conduct(PluginProtocol protocol)
{
    private const int MostMisses = 1000;

    private bool _acted, _stalled;

    /// <summary>Whether the host is at work, so that an exception is not the plug-in's.</summary>
    public bool InHost { get; set; }

    /// <summary>The error for a rule that threw, or broke the contract.</summary>
    /// <param name="protocol">Whose rule it is.</param>
    /// <param name="problem">What was caught.</param>
    /// <param name="rule">Such as <c>a cache in state S, on an eviction,</c>.</param>
    public static SimulationException Failure(PluginProtocol protocol, Exception problem, string rule) => new(
        $"plug-in {protocol.Plugin.Path}: in protocol {protocol.Name}, {rule} "
            + (problem is BreachException
                ? problem.Message + Blame.Where(problem, protocol.Source)
                : $"throws {Blame.Describe(problem, protocol.Source)}"),
        problem);

    public static string Describe(PluginProtocol protocol, Message message) =>
        $"{protocol.Traits.Messages[message.Kind].Name} from {message.Sender}";

    /// <summary>The number of a set or a counter, if the protocol has so many.</summary>
    public static int Declared(int index, int count, string what) =>
        (uint)index < count ? index : throw new BreachException($"uses {what} {index}, but its Traits declare {count}");

    public static void RequireSound(Delay delay)
    {
        if (delay is not { Cycles: >= 0, Misses: >= 0 and <= MostMisses, Step: >= 0 })
            throw new BreachException($"sets a timer for {delay}; no part may be negative, nor Misses over {MostMisses}");
    }

    /// <summary>Comes before any action but a stall. The caller clears <see cref="InHost"/> afterwards.</summary>
    public void Act()
    {
        if (_stalled) throw StallsAndActs();
        _acted = InHost = true;
    }

    public void Stall()
    {
        if (_acted) throw StallsAndActs();
        _stalled = InHost = true;
    }

    public void Choose(int answers, int usual)
    {
        if (usual < 0 || usual >= answers) throw new BreachException($"asks for one of {answers} answers, with {usual} as usual");
        InHost = true;
    }

    /// <summary>The declaration of a message that is about to be sent.</summary>
    public readonly MessageKind KindOf(Message message)
    {
        IReadOnlyList<MessageKind> kinds = protocol.Traits.Messages;
        return message.Kind < kinds.Count
            ? kinds[message.Kind]
            : throw new BreachException(
                $"sends a message of kind {message.Kind}, but its Traits declare only 0 to {kinds.Count - 1}");
    }

    /// <summary>The home is what a cleared <see cref="NodeId"/> names, so it is the usual wrong receiver.</summary>
    public readonly void RequireCache(NodeId receiver, Message message)
    {
        MessageKind kind = KindOf(message);
        if (receiver.IsHome) throw new BreachException($"sends {kind.Name} to the home, where a cache is needed");
    }

    private static BreachException StallsAndActs() => new("stalls and also acts, which it would do again on the retry");
}
