using Cohsim.Protocols.Predictors;

namespace Cohsim.Protocols.Blocking;

/// <summary>
/// Remembers which cache last supplied each load instruction. It names that cache only if a free look at the directory shows
/// it to be the owner, which makes this an upper bound on what such a predictor can gain.
/// </summary>
internal sealed class WriterPredictor(int entries) : Predictor
{
    /// <summary>The only question, and the only lesson.</summary>
    public const int Owner = 0, Supplied = 0;

    private readonly PredictorTable _table = new(entries, ways: 1);
    private readonly List<NodeId> _suppliers = [];

    public override void Predict(in Occasion occasion, int question, NodeSet answer)
    {
        if (_table.Find(KeyOf(occasion)) is not (var entry and not PredictorTable.None)) return;
        HomeEntry directory = occasion.PeekAtHome<HomeEntry>();
        if (directory.State == HomeState.Held && directory.Owner == _suppliers[entry]) answer.Add(directory.Owner);
    }

    public override void Learn(in Occasion occasion, int lesson, NodeId node)
    {
        if (node.IsHome) return;
        long key = KeyOf(occasion);
        int entry = _table.Find(key) is var known and not PredictorTable.None ? known : _table.Add(key);
        if (entry == _suppliers.Count) _suppliers.Add(node);
        else _suppliers[entry] = node;
    }

    // No instruction is shorter than two bytes.
    private static long KeyOf(in Occasion occasion) => (long)(occasion.Instruction >> 1);
}
