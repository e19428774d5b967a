using Cohsim.Protocols.Predictors;

namespace Cohsim.Protocols.Tokens;

/// <summary>A cache's predictor in TokenM. It tells the home whom it has named, unless that was everyone.</summary>
internal sealed class AuditedSets(DestinationSets sets, int caches) : Predictor
{
    private readonly NodeSets _named = new(caches);
    private bool _untold;

    public override void Predict(in Occasion occasion, int question, NodeSet answer)
    {
        sets.Predict(occasion, DestinationSets.Holders, answer);
        _named[0].Clear();
        _named[0].UnionWith(answer);
        _untold = answer.Count < caches;
    }

    public override void Learn(in Occasion occasion, int lesson, NodeId node)
    {
        if (lesson == Lesson.Read) sets.Learn(occasion, DestinationSets.ForeignRead, node);
        else if (lesson == Lesson.Write) sets.Learn(occasion, DestinationSets.ForeignWrite, node);
        else if (lesson == Lesson.Supplied) sets.Learn(occasion, DestinationSets.Responded, node);
    }

    // A reissue is broadcast without asking, and so has no note.
    public override bool Enclose(in Occasion occasion, Message message, NodeSet note)
    {
        if (!_untold) return false;
        note.UnionWith(_named[0]);
        _untold = false;
        return true;
    }
}
