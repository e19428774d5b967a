namespace Cohsim.Experiments.Models;

/// <summary>
/// Processors that compute and block on every miss, and an interconnect whose waits grow with their pace: the method of
/// Barroso and Dubois, "Performance Evaluation of the Slotted Ring Multiprocessor", section 4.2. Counts are those of one
/// processor, and times are nanoseconds.
/// </summary>
internal abstract record BlockingProcessors
{
    public const int MostIterations = 100;

    private const double Threshold = 0.001;
    private const int Bisections = 100;

    public required int Processors { get; init; }

    /// <summary>The time that a processor does not stall.</summary>
    public required double Busy { get; init; }

    /// <summary>The time to fetch a line from a memory or a cache.</summary>
    public required double Fetch { get; init; }

    /// <summary>The program's execution time. Bisection finds it even where the paper's iteration does not.</summary>
    public double Time
    {
        get
        {
            double low = Unloaded, high = 2 * low;
            while (Next(high) > high) high *= 2;
            for (int step = 0; step < Bisections; step++)
            {
                double middle = (low + high) / 2;
                (low, high) = Next(middle) > middle ? (middle, high) : (low, middle);
            }

            return high;
        }
    }

    public double Utilization => Busy / Time;

    /// <summary>The steps of the paper's iteration, from no waiting on; <see cref="MostIterations"/> if it fails.</summary>
    public int Iterations
    {
        get
        {
            double time = Unloaded;
            for (int step = 1; step < MostIterations && double.IsFinite(time); step++)
            {
                double next = Next(time);
                if (Math.Abs(next - time) < Threshold * time) return step;
                time = next;
            }

            return MostIterations;
        }
    }

    /// <summary>The mean time of a miss.</summary>
    public abstract double MissLatency { get; }

    /// <summary>The share of the ring's slots that are full, or of the time that the bus is taken.</summary>
    public abstract double Load { get; }

    private double Unloaded => Busy + Stall(time: null);

    /// <summary>The mean of what waits ahead at a resource with some utilization; infinite if that cannot be served.</summary>
    protected static double Backlog(double use) => use < 1 ? use / (1 - use) : double.PositiveInfinity;

    /// <summary>All of a processor's stalls if the program takes some time, or with null if nothing ever waits.</summary>
    protected abstract double Stall(double? time);

    private double Next(double time) => Busy + Stall(time) is var next && double.IsNaN(next) ? double.PositiveInfinity : next;
}
