namespace Cohsim.Networks.Hierarchies;

internal enum BufferKind : byte
{
    /// <summary>A ring buffer, or the input buffer of a direct network's router.</summary>
    Transit,

    /// <summary>An IRI's up or down buffer.</summary>
    Crossing,

    /// <summary>The refusals that an IRI has yet to send.</summary>
    Nacks,

    /// <summary>One of a router's pool.</summary>
    Dynamic,

    /// <summary>A node's own packets; on a ring, its responses only.</summary>
    Source,

    /// <summary>A ring node's own requests.</summary>
    Requests,
}

/// <param name="Kind">What it holds.</param>
/// <param name="Capacity">In flits; 0 for a slot that its station does not use.</param>
/// <param name="Feeder">The port that fills it, or <see cref="Floorplan.None"/>.</param>
internal readonly record struct BufferPlan(BufferKind Kind, int Capacity, int Feeder);

/// <summary>An output of a station: a link, or the way to the station's own node.</summary>
/// <param name="From">The station whose buffers compete for it.</param>
/// <param name="To">The station at the link's far end, or <see cref="Floorplan.None"/>.</param>
/// <param name="Level">Of its ring, from 0 for a local one.</param>
/// <param name="IsFast">Whether it is on a global ring that outruns the rest.</param>
internal readonly record struct PortPlan(int From, int To, int Level = 0, bool IsFast = false);

/// <summary>Where a packet goes next.</summary>
/// <param name="Port">The output.</param>
/// <param name="Lane">The first virtual channel of it that the packet may take.</param>
/// <param name="Lanes">How many it may choose from.</param>
/// <param name="Target">The buffer that the first leads to, with the others' after it; or <see cref="Floorplan.Exit"/>.</param>
internal readonly record struct Turn(int Port, int Lane, int Lanes, int Target);

/// <summary>
/// The stations of a network and the routes through them. A station is a router, a ring's NIC, or one side of an IRI. It has
/// <see cref="Slots"/> buffers with consecutive numbers, which feed its ports and no others.
/// </summary>
internal abstract class Floorplan
{
    public const int None = -1, Exit = -1, Unbounded = int.MaxValue;

    /// <summary>The marks that <see cref="MarkOf"/> gives are below this.</summary>
    public const int Marks = 3;

    public abstract int Nodes { get; }

    /// <summary>Static virtual channels on each link.</summary>
    public abstract int Lanes { get; }

    public abstract int Slots { get; }

    public abstract IReadOnlyList<BufferPlan> Buffers { get; }

    public abstract IReadOnlyList<PortPlan> Ports { get; }

    /// <summary>The buffer in which a node's packet waits to leave.</summary>
    public abstract int SourceOf(int node, bool isResponse);

    /// <summary>All that a route needs to know of its source.</summary>
    public virtual int MarkOf(int source, int destination) => 0;

    public abstract Turn Route(int station, int destination, int mark);

    /// <summary>Whole cycles that a flit must spend on links between two nodes.</summary>
    public abstract int LeastCycles(int source, int destination);

    public abstract string NameOf(int station);

    public virtual bool IsIri(int station) => false;

    public string NameOfLink(int port) => $"{NameOf(Ports[port].From)}->{NameOf(Ports[port].To)}";

    public string NameOfBuffer(int buffer)
    {
        (BufferKind kind, _, int feeder) = Buffers[buffer];
        string station = NameOf(buffer / Slots);
        return kind switch
        {
            BufferKind.Nacks => $"the NACK queue of {station}",
            BufferKind.Dynamic => $"a dynamic channel of {station}",
            BufferKind.Source => $"the output queue of {station}",
            BufferKind.Requests => $"the request queue of {station}",
            _ => $"the buffer of {station} for channel {buffer % Slots % Lanes} from {NameOf(Ports[feeder].From)}",
        };
    }
}
