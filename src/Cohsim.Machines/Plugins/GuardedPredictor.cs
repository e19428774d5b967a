using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>A plug-in's predictor, whose exceptions become errors that name it.</summary>
internal sealed class GuardedPredictor(Predictor own, PluginProtocol protocol) : Predictor
{
    public static Predictor? Make(Func<PredictorSite, Predictor?> make, PredictorSite site, PluginProtocol protocol)
    {
        try
        {
            return make(site) is { } own ? new GuardedPredictor(own, protocol) : null;
        }
        catch (Exception problem)
        {
            throw protocol.Refuse($"fails to make a predictor, with {Blame.Describe(problem, protocol.Source)}", problem);
        }
    }

    public override void Predict(in Occasion occasion, int question, NodeSet answer)
    {
        try
        {
            own.Predict(occasion, question, answer);
        }
        catch (Exception problem)
        {
            throw Conduct.Failure(protocol, problem, $"a predictor, on question {question},");
        }
    }

    public override void Learn(in Occasion occasion, int lesson, NodeId node)
    {
        try
        {
            own.Learn(occasion, lesson, node);
        }
        catch (Exception problem)
        {
            throw Conduct.Failure(protocol, problem, $"a predictor, on lesson {lesson},");
        }
    }

    public override bool Enclose(in Occasion occasion, Message message, NodeSet note)
    {
        try
        {
            return own.Enclose(occasion, message, note);
        }
        catch (Exception problem)
        {
            throw Conduct.Failure(protocol, problem, $"a predictor, on a note for {Conduct.Describe(protocol, message)},");
        }
    }
}
