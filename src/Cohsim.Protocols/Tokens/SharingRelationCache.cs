using Cohsim.Engine;
using Cohsim.Protocols.Predictors;

namespace Cohsim.Protocols.Tokens;

/// <summary>
/// A cache's predictor in Token-SRC. For a line in S or O an entry has the other holders; for one that another cache has
/// invalidated, that cache. A line without an entry is asked of everyone.
/// </summary>
internal sealed class SharingRelationCache(int entries, int ways, int caches) : Predictor
{
    private const int None = PredictorTable.None;

    private static readonly Setting<int> Entries = Setting.Count(
        "src.entries", 1024, 0, 1 << 30, "Lines in each core's sharing relation cache; with 0, every miss broadcasts.");

    private static readonly Setting<int> Ways = Setting.Count("src.ways", 4, 1, 1024, "Its associativity.");

    private readonly PredictorTable _table = new(entries, ways);
    private readonly NodeSets _nodes = new(caches);
    private readonly List<bool> _invalidated = [];

    public static IReadOnlyList<Setting> Settings => [Entries, Ways];

    public static (int Entries, int Ways) ShapeOf(Settings settings)
    {
        int entries = settings.Get(Entries), ways = entries == 0 ? 1 : settings.Get(Ways);
        return entries % ways == 0
            ? (entries, ways)
            : throw settings.Refuse("that fills no whole sets; make the entries a multiple of the ways", Entries, Ways);
    }

    public override void Predict(in Occasion occasion, int question, NodeSet answer)
    {
        int entry = Find(occasion.Line, invalidated: question == Question.Read);
        if (entry != None) answer.UnionWith(_nodes[entry]);
        else if (question != Question.Sharers) answer.AddAll();
    }

    public override void Learn(in Occasion occasion, int lesson, NodeId node)
    {
        long line = occasion.Line;
        switch (lesson)
        {
            case Lesson.Read or Lesson.Shared when Find(line, invalidated: false) is var entry and not None:
                _nodes[entry].Add(node);
                break;
            case Lesson.Write when Find(line, invalidated: true) != None:
            case Lesson.Lost:
                Start(line, node, invalidated: true);
                break;
            case Lesson.FirstShared:
                Start(line, node, invalidated: false);
                break;
            case Lesson.Supplied when occasion.HasNote:
                Start(line, node, invalidated: false).UnionWith(occasion.Note);
                break;
            case Lesson.Left when _table.Find(line) is var entry and not None:
                _nodes[entry].Remove(node);
                if (_invalidated[entry] && _nodes[entry].IsEmpty) _table.Remove(line);
                break;
            case Lesson.Supplied or Lesson.Forget:
                _table.Remove(line);
                break;
        }
    }

    // Only the owner sends data, and so only the owner sends the sharers.
    public override bool Enclose(in Occasion occasion, Message message, NodeSet note)
    {
        if (!message.Flag || Find(occasion.Line, invalidated: false) is not (int entry and not None)) return false;
        note.UnionWith(_nodes[entry]);
        return true;
    }

    private int Find(long line, bool invalidated) =>
        _table.Find(line) is var entry and not None && _invalidated[entry] == invalidated ? entry : None;

    private NodeSet Start(long line, NodeId node, bool invalidated)
    {
        int entry = _table.Find(line) is var known and not None ? known : _table.Add(line);
        if (entry == _invalidated.Count) _invalidated.Add(invalidated);
        _invalidated[entry] = invalidated;
        _nodes[entry].Clear();
        _nodes[entry].Add(node);
        return _nodes[entry];
    }
}
