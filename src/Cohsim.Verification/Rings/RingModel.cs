using Cohsim.Verification.Search;

namespace Cohsim.Verification.Rings;

/// <summary>Every step of a <see cref="RingMachine"/>. It fails at a command out of order, and where nothing can move.</summary>
/// <param name="machine">This thread's own.</param>
/// <param name="starvation">Whether to keep every edge on which no port is wilful, and not only that of action 0.</param>
internal sealed class RingModel(RingMachine machine, bool starvation) : ISearchModel
{
    // An edge's label has a bit for action 0, and above it each flow that delivered a message, plus one.
    private const int DrainingBit = 1, FlowBits = 6;

    public static bool Drains(int label) => (label & DrainingBit) != 0;

    public static bool Delivers(int label, int flow)
    {
        for (label >>= 1; label != 0; label >>= FlowBits)
        {
            if ((label & ((1 << FlowBits) - 1)) == flow + 1) return true;
        }

        return false;
    }

    /// <summary>The label of the machine's last step.</summary>
    public static int LabelOf(RingMachine machine, int action)
    {
        int flows = 0;
        foreach (Contents message in machine.Delivered) flows = (flows << FlowBits) | (message.Flow + 1);
        return (flows << 1) | (action == 0 ? DrainingBit : 0);
    }

    /// <summary>A command of the last step that came before an earlier one.</summary>
    public static Contents? Overtaker(RingMachine machine)
    {
        foreach (Contents message in machine.Delivered)
        {
            if (message.Ahead > 0) return message;
        }

        return null;
    }

    public void Expand(ReadOnlySpan<byte> state, Successors successors)
    {
        bool still = false;
        for (int action = 0; action >= 0; action = machine.NextAction)
        {
            machine.Load(state);
            machine.Step(action);
            machine.Rewind();
            ReadOnlySpan<byte> next = machine.Save();
            if (Overtaker(machine) is not null) successors.FailAction(action);
            else if (action == 0 || (starvation && !machine.WasWilful)) successors.Add(action, next, LabelOf(machine, action));
            else successors.Add(action, next);
            if (action == 0) still = RingMachine.StandsStill(state, next);
        }

        if (still && IsDeadlock(state)) successors.FailState();
    }

    private bool IsDeadlock(ReadOnlySpan<byte> state)
    {
        machine.Load(state);
        for (int step = 0; step < machine.StepsInLap; step++)
        {
            machine.Step(0);
            if (!RingMachine.StandsStill(state, machine.Save())) return false;
        }

        return !machine.IsEmpty;
    }
}
