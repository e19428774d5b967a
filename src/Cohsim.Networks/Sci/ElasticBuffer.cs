using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>
/// A node's own clock, and the buffer that takes its input from the upstream node's clock to that one. A clock that is slower
/// than the network's leaves out a cycle now and then, in which its node puts out <see cref="Pair.Missed"/>. The buffer evens
/// that out between packets, by adding and dropping idles.
/// </summary>
internal sealed class ElasticBuffer
{
    /// <summary>The pairs that it aims to keep, which is its share of the node's latency.</summary>
    public const int Nominal = 1;

    /// <summary>The data sheet's range of 99.5 to 100.5 MHz. No two cycles are then left out within one packet.</summary>
    public const int MostDrift = 10_000;

    /// <summary>The most pairs that this drift can leave in it.</summary>
    public const int Capacity = Nominal + 3;

    private const int Million = 1_000_000;

    private readonly Queue<int> _pairs = new(Enumerable.Repeat(Pair.Go, Nominal));
    private readonly NodeCounters _counters;
    private int _lag, _last = Pair.Go;

    public ElasticBuffer(SciNode node)
    {
        SeededRandom random = new(node.Ring.Plan.Seed, "sci clock", node.Number);
        (Slowness, _lag, _counters) = (random.Below(node.Ring.Design.Drift + 1), random.Below(Million), node.Counters);
    }

    /// <summary>The cycles in a million that the node's clock leaves out.</summary>
    public int Slowness { get; }

    /// <summary>The oldest first.</summary>
    public IReadOnlyCollection<int> Pairs => _pairs;

    /// <summary>Whether a dropped idle had a go bit, which the next idle will carry.</summary>
    public bool HoldsGo { get; private set; }

    /// <returns>The stripper's input, or <see cref="Pair.Missed"/> if the node's clock leaves this cycle out.</returns>
    public int Step(int input)
    {
        if (input != Pair.Missed) _pairs.Enqueue(input);
        if ((_lag += Slowness) >= Million)
        {
            _lag -= Million;
            return Pair.Missed;
        }

        int surplus = _pairs.Count - 1 - Nominal;
        if (surplus < 0 && Pair.IsIdle(_last))
        {
            _counters.AddedPairs++;
            return _last;
        }

        // The only idle between two packets goes last, since the transmitter must put it back from its bypass FIFO.
        if (surplus > (Pair.IsIdle(_last) ? 0 : 1) && Pair.IsIdle(_pairs.Peek()))
        {
            HoldsGo |= Pair.IsGo(_pairs.Dequeue());
            _counters.DroppedPairs++;
        }

        _last = _pairs.Dequeue();
        if (HoldsGo && Pair.IsIdle(_last)) (_last, HoldsGo) = (_last | Pair.Go, false);
        return _last;
    }
}
