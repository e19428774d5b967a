using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Aap;

/// <summary>All that a node remembers from one cycle to the next. <see cref="NodeCycle{TPorts}"/> has its logic.</summary>
internal struct AapNode()
{
    public const int MostPorts = 3;

    /// <summary>Numbers of quelets: a ring-in for each ring from 0, then a port-in and a port-out for each port.</summary>
    public const int FirstPortIn = AapShape.Rings, FirstPortOut = FirstPortIn + MostPorts, QueletCount = FirstPortOut + MostPorts;

    public const int Registers = (2 * QueletCount) + MostPorts;

    public QueletArray Quelets;

    /// <summary>Each stands behind its port's port-in quelet. The port is in an emergency while it is full.</summary>
    public PerPort<AapMessage> Emergency;

    public GenerationCounts Counts = GenerationCounts.AtReset;

    /// <summary>Cycles for which a port's commands keep off the rings, lest they overtake one that went the long way.</summary>
    public PerPort<ushort> Hold;

    /// <summary>While both ring-in quelets hold a command, the one whose command came first.</summary>
    public byte OlderRing;

    /// <summary>Who goes first among the rings, and among the ports.</summary>
    public byte RingTurn, PortTurn;

    /// <summary>Whether a cycle would change nothing, unless a ring or a port brings a message.</summary>
    public readonly bool IsIdle
    {
        get
        {
            foreach (ref readonly Quelet quelet in Quelets)
            {
                if (!quelet.IsEmpty) return false;
            }

            return (Hold[0] | Hold[1] | Hold[2]) == 0;
        }
    }

    [UnscopedRef]
    public ref Quelet RingIn(int ring) => ref Quelets[ring];

    [UnscopedRef]
    public ref Quelet PortIn(int port) => ref Quelets[FirstPortIn + port];

    [UnscopedRef]
    public ref Quelet PortOut(int port) => ref Quelets[FirstPortOut + port];

    /// <summary>Any of the <see cref="Registers"/> places that can hold a message.</summary>
    [UnscopedRef]
    public ref AapMessage Register(int index)
    {
        if (index >= 2 * QueletCount) return ref Emergency[index - (2 * QueletCount)];
        ref Quelet quelet = ref Quelets[index >> 1];
        return ref (index & 1) == 0 ? ref quelet.First : ref quelet.Second;
    }

    [InlineArray(QueletCount)]
    internal struct QueletArray
    {
        private Quelet _first;
    }
}

[InlineArray(AapNode.MostPorts)]
internal struct PerPort<T>
{
    private T _first;
}
