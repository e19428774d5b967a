using System.Runtime.CompilerServices;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

// Puts a rule's questions and lessons to the node's predictor.
internal abstract partial class Controller : IOccasionHost
{
    /// <summary>Null unless the protocol gives this node one.</summary>
    public Predictor? Predictor { get; set; }

    public virtual ulong WaitingInstruction => 0;

    private Occasion Occasion
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            bool hasNote = Incoming != MessagePool.None && Pool[Incoming].HasNote;
            NodeSet note = Pool.Notes[hasNote ? Incoming : MessagePool.None];
            return new() { Line = Lines.LineOf(Row), HasNote = hasNote, Note = note, Host = this };
        }
    }

    public TEntry PeekAtHome<TEntry>()
        where TEntry : unmanaged => System.HomeOf(Lines.LineOf(Row)).Peek<TEntry>(Lines.LineOf(Row));

    protected NodeSet Predict(int question)
    {
        NodeSet answer = Domain.Services.NewPrediction();
        Predictor?.Predict(Occasion, question, answer);
        if (!Id.IsHome) answer.Remove(Id);
        return answer;
    }

    // What an ideal access does is no part of the history that a cache predicts a real one from. A home's hints are about
    // where the line is now, so they follow every access.
    protected void Learn(int lesson, NodeId node)
    {
        if (!IsIdeal || Id.IsHome) Predictor?.Learn(Occasion, lesson, node);
    }

    private void EncloseNote(int message)
    {
        if (!Fabric.TakesNote(Pool[message].Body.Kind)) return;
        NodeSet note = Pool.Notes[message];
        note.Clear();
        Pool[message].HasNote = Predictor!.Enclose(Occasion, Pool[message].Body, note);
    }
}
