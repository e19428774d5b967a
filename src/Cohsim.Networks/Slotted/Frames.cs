using Cohsim.Engine;

namespace Cohsim.Networks.Slotted;

/// <summary>
/// Where the nodes and the slots of a ring are. A lane is one slot of each frame: the probe lanes come first, and the
/// block lane last. Every slot moves on a stage in each cycle, so its place follows from the time.
/// </summary>
/// <param name="Nodes">They are spread evenly.</param>
/// <param name="Stages">Of the whole ring; at least one frame, and one for each node.</param>
/// <param name="ProbeLanes">The probe slots of a frame.</param>
/// <param name="ProbeStages">The length of a probe slot.</param>
/// <param name="BlockStages">The length of a block slot.</param>
internal sealed record Frames(int Nodes, int Stages, int ProbeLanes, int ProbeStages, int BlockStages)
{
    private readonly int[] _places = [.. Enumerable.Range(0, Nodes).Select(node => (int)((long)node * Stages / Nodes))];
    private readonly Divisor _stages = new(Stages), _lanes = new(ProbeLanes + 1);
    private readonly Divisor _length = new((ProbeLanes * ProbeStages) + BlockStages);

    /// <summary>The stages of a frame.</summary>
    public int Length => (int)_length.Value;

    public int Count { get; } = Stages / ((ProbeLanes * ProbeStages) + BlockStages);

    public int BlockLane => ProbeLanes;

    public int Lanes => ProbeLanes + 1;

    /// <summary>Takes apart a number that counts the lanes of one node after another.</summary>
    public (int Node, int Lane) NodeAndLane(int number)
    {
        int node = (int)_lanes.Quotient(number);
        return (node, number - (node * Lanes));
    }

    public int StagesOf(int lane) => lane == BlockLane ? BlockStages : ProbeStages;

    /// <summary>The stages from one node to another. To itself that is a lap.</summary>
    public int Distance(int from, int to) => _places[to] - _places[from] + (to > from ? 0 : Stages);

    /// <summary>The cycles from a frame's slot to the next of its lane. The idle stages follow the last frame.</summary>
    public int GapAfter(int frame) => frame + 1 < Count ? Length : Stages - (frame * Length);

    /// <summary>The first cycle, from a given one on, in which the head of a lane's slot is at a node.</summary>
    public long NextPass(int lane, int node, long cycle, out int frame)
    {
        int late = (int)_stages.Remainder(cycle + (2L * Stages) - _places[node] - (lane * ProbeStages));
        frame = (int)_length.Quotient(late + Length - 1);
        if (frame < Count) return cycle + (frame * Length) - late;
        frame = 0;
        return cycle + Stages - late;
    }
}
