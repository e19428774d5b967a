using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Cohsim.Experiments.Sweeps;

/// <summary>The mean of some samples, and half the width of its 95% confidence interval by Student's t.</summary>
/// <param name="Mean">Null if there are no samples.</param>
/// <param name="HalfWidth">Null if there are fewer than two.</param>
internal readonly record struct Estimate(double? Mean, double? HalfWidth)
{
    public static Estimate Of(IReadOnlyCollection<double> samples)
    {
        if (samples.Count < 2) return new(samples.Count == 1 ? samples.First() : null, null);
        (double mean, double deviation) = samples.MeanStandardDeviation();
        return new(mean, StudentT.InvCDF(0, 1, samples.Count - 1, 0.975) * deviation / Math.Sqrt(samples.Count));
    }
}
