using Cohsim.Guest;

namespace Cohsim.Machines;

/// <summary>A program that ships inside Cohsim.</summary>
/// <param name="Name">What <c>cohsim run</c> calls it.</param>
/// <param name="Summary">One line on what it does.</param>
public sealed record Workload(string Name, string Summary);

/// <summary>The bundled programs. Each starts a thread per core and checks its own answer.</summary>
public static class Workloads
{
    public static IReadOnlyList<Workload> All { get; } =
    [
        new("fft", "Stand-in for SPLASH-2's FFT: six steps; all-to-all reads in three transposes"),
        new("radix", "Stand-in for SPLASH-2's Radix: a prefix sum of histograms, then scattered writes"),
        new("water", "Stand-in for SPLASH's Water: all pairs of molecules; forces added under a lock for each"),
        new("mp3d", "Stand-in for SPLASH's MP3D: particles in a wind tunnel; cells of space migrate"),
        new("solve", "Stand-in for Nilsson and Stenström's Solve: X = A X + B; every write invalidates every cache"),
    ];

    /// <summary>The program with a name, in any letter case; null if none is bundled.</summary>
    public static GuestProgram? Find(string name)
    {
        Workload? workload = All.FirstOrDefault(known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (workload is null) return null;

        using Stream binary = typeof(Workloads).Assembly.GetManifestResourceStream($"workloads/{workload.Name}")
            ?? throw new InvalidOperationException($"The workload '{workload.Name}' was not embedded when Cohsim was built.");
        byte[] image = new byte[binary.Length];
        binary.ReadExactly(image);
        return new GuestProgram(workload.Name, image);
    }
}
