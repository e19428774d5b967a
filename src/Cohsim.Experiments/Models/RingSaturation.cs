namespace Cohsim.Experiments.Models;

/// <summary>
/// The request rate at which uniform traffic saturates a ring hierarchy, by the formulas of G. Ravindran, "Performance Issues
/// in the Design of Hierarchical-ring and Direct Networks for Shared-memory Multiprocessors", section 5.2, as printed. They
/// set one link's load against two links' bandwidth, and above one level leave out the ratio of the cores' clock to the
/// rings', so no network reaches them.
/// </summary>
/// <param name="Phits">Those of a request and its response.</param>
/// <param name="Factors">The children of a ring at each level, leaf first; each at least 2.</param>
/// <param name="NetworkCycle">In cycles of the cores.</param>
/// <param name="GlobalSpeed">Of the highest of several levels, over that of the others.</param>
internal sealed record RingSaturation(int Phits, IReadOnlyList<int> Factors, double NetworkCycle, int GlobalSpeed = 1)
{
    /// <summary>Requests per node and core cycle (equations 5.9, 5.13 and 5.14).</summary>
    public double Limit =>
        4 / (Phits * Factors.Aggregate(1.0, (product, factor) => product * (factor - 1)))
        * (Factors.Count == 1 ? 1 / NetworkCycle : GlobalSpeed);

    /// <summary>How many children the global ring can have if it is to carry some rate (equation 5.21).</summary>
    public double ChildrenAt(double rate) => ((Factors[^1] - 1) * Limit / rate) + 1;

    /// <summary>The same for a new global ring above this one (equation 5.19).</summary>
    public double ChildrenOfNextLevelAt(double rate) => (this with { Factors = [.. Factors, 2] }).ChildrenAt(rate);
}
