using Cohsim.Verification.Model;
using Cohsim.Verification.Search;

namespace Cohsim.Verification.Checking;

/// <summary>
/// The main search. It keeps only the edges that carry on with what has begun, each labelled with its renaming, so progress
/// never rests on some other core happening to ask or evict.
/// </summary>
internal sealed class SafetyModel(Stepper stepper, Symmetry symmetry, Func<AbstractMemory, bool>? goal) : ISearchModel
{
    public void Expand(ReadOnlySpan<byte> state, Successors successors)
    {
        stepper.From(state);
        if (!stepper.IsSound() || goal?.Invoke(stepper.Memory) == true)
        {
            successors.FailState();
            return;
        }

        bool stuck = Obligations.OpenIn(stepper.Memory) != 0;
        for (int action = 0; stepper.Next(); action++)
        {
            bool voluntary = stepper.Move.IsVoluntary;
            stuck &= voluntary;
            if (stepper.Memory.Fault is not null)
            {
                successors.FailAction(action);
                continue;
            }

            ReadOnlySpan<byte> next = symmetry.Reduce(out int renaming);
            if (voluntary) successors.Add(action, next);
            else successors.Add(action, next, renaming);
        }

        if (stuck) successors.FailState();
    }
}

/// <summary>The search for starvation. It renames nothing, so that a message keeps its identity all round a cycle.</summary>
internal sealed class FairnessModel(Stepper stepper) : ISearchModel
{
    private readonly byte[] _next = new byte[stepper.Memory.MostBytes];

    /// <summary>Names the step just taken: by its message and where that was, or by the line whose event was resumed.</summary>
    public static int LabelOf(Stepper stepper)
    {
        (Move move, Parcel parcel) = (stepper.Move, stepper.Parcel);
        if (move.IsVoluntary) return FairCycles.Optional;
        if (move.Action.Kind == ActionKind.Resume)
            return ((move.Action.Node + 1) * CheckRequest.MostAddresses) + move.Action.Address;

        // Messages with the same hash would count as one action, which could only report a starvation too many.
        return (int)(Symmetry.Mix(parcel.Bits) >> 34) | (1 << 30);
    }

    public void Expand(ReadOnlySpan<byte> state, Successors successors)
    {
        stepper.From(state);
        for (int action = 0; stepper.Next(); action++)
        {
            if (stepper.Memory.Fault is not null) successors.FailAction(action);
            else successors.Add(action, _next.AsSpan(0, stepper.Memory.Save(_next)), LabelOf(stepper));
        }
    }
}
