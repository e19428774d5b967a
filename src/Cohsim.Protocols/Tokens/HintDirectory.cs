using Cohsim.Protocols.Predictors;

namespace Cohsim.Protocols.Tokens;

/// <summary>
/// A home's predictor in TokenM: the likely owner and sharers of each line, and the caches whose misses are open, since tokens
/// may be on their way to those. It names the ones that a request needs and its note leaves out.
/// </summary>
internal sealed class HintDirectory(int caches) : Predictor
{
    private readonly PredictorTable _table = new(entries: 0, ways: 1);
    private readonly NodeSets _sharers = new(caches), _waiting = new(caches);
    private readonly List<NodeId> _owners = [];

    public override void Predict(in Occasion occasion, int question, NodeSet answer)
    {
        if (!occasion.HasNote || _table.Find(occasion.Line) is not (int entry and not PredictorTable.None)) return;
        answer.UnionWith(_waiting[entry]);
        if (question == Question.Write) answer.UnionWith(_sharers[entry]);
        else if (!_owners[entry].IsHome) answer.Add(_owners[entry]);
        answer.ExceptWith(occasion.Note);
    }

    public override void Learn(in Occasion occasion, int lesson, NodeId node)
    {
        if (lesson == Lesson.Forget)
        {
            _table.Remove(occasion.Line);
            return;
        }

        int entry = EntryFor(occasion.Line);
        if (lesson is Lesson.Read or Lesson.Write) _waiting[entry].Add(node);
        else if (lesson is Lesson.Left or Lesson.OwnerLeft) Leave(entry, node, owner: lesson == Lesson.OwnerLeft);
        else Join(entry, node, lesson);
    }

    private void Leave(int entry, NodeId cache, bool owner)
    {
        _sharers[entry].Remove(cache);
        if (owner) _owners[entry] = NodeId.Home;
    }

    private void Join(int entry, NodeId cache, int lesson)
    {
        _waiting[entry].Remove(cache);
        if (lesson == Lesson.DoneAll) _sharers[entry].Clear();
        _sharers[entry].Add(cache);
        if (lesson != Lesson.DoneShared) _owners[entry] = cache;
    }

    private int EntryFor(long line)
    {
        if (_table.Find(line) is var entry and not PredictorTable.None) return entry;
        entry = _table.Add(line);
        if (entry == _owners.Count) _owners.Add(NodeId.Home);
        _owners[entry] = NodeId.Home;
        _sharers[entry].Clear();
        _waiting[entry].Clear();
        return entry;
    }
}
