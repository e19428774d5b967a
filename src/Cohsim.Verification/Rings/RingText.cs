using System.Text;
using Cohsim.Engine;
using Cohsim.Verification.Checking;

namespace Cohsim.Verification.Rings;

/// <summary>A check of the rings for a person to read.</summary>
internal static class RingText
{
    public static string Of(RingResult result)
    {
        (RingRequest request, int slots, int reserved) = (result.Request, result.Shape.Slots, result.Shape.ResponseSlots);
        var text = new StringBuilder();
        text.Append($"{RingRequest.Name}: {Spelling.Hyphenate($"{result.Verdict}")}\n")
            .Append($"  machine   {result.Shape.Nodes} nodes; of a ring's {slots} slots, {reserved} for responses only\n")
            .Append($"  ports     {string.Join(',', request.Ports)}, queue {request.Queue}, responses {request.Responses}\n")
            .Append($"  searched  {result.States:N0} states, {result.Transitions:N0} transitions, depth {result.Depth}; ")
            .Append($"{result.Seconds:0.0} s\n");
        if (result.Verdict == Verdict.Verified)
        {
            text.Append("  holds     commands keep their order, no deadlock, every message arrives once the ports stop issuing")
                .Append(result.CanStarve == false ? ", no starvation\n" : "\n");
        }

        if (result.Verdict == Verdict.Incomplete) text.Append($"  stopped   {result.Problem}\n");
        if (result.CanStarve == true) text.Append("  but       a message can starve while ports go on issuing\n");
        if ((result.Counterexample ?? result.Starvation) is { } trace) AppendTrace(text, trace);
        return text.ToString();
    }

    private static void AppendTrace(StringBuilder text, RingTrace trace)
    {
        text.Append("\nstep  cycle\n");
        foreach (RingEvent step in trace.Events)
        {
            if (step.Step == trace.LoopsFrom) text.Append('=', 11).Append('\n');
            text.Append($"{step.Step,4}  {step.Cycle,5}  ").AppendJoin("\n" + new string(' ', 13), step.Actions).Append('\n');
        }

        text.Append("\nAt the end:\n");
        foreach (string line in trace.Ending) text.Append($"  {line}\n");
        text.Append($"\n{Spelling.Hyphenate($"{trace.Fault}")}: {trace.Problem}\n");
    }
}
