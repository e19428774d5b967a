using Cohsim.Guest;

namespace Cohsim.Machines;

/// <summary>A program that ships inside Cohsim.</summary>
/// <param name="Name">What <c>cohsim run</c> calls it.</param>
/// <param name="Summary">One line on what it does.</param>
public sealed record Workload(string Name, string Summary);

/// <summary>The bundled programs. Each is our own stand-in, starts a thread per core and checks its answer.</summary>
public static class Workloads
{
    public static IReadOnlyList<Workload> All { get; } =
    [
        new("fft", "Stand-in for SPLASH-2's FFT: six steps; all-to-all reads in three transposes"),
        new("radix", "Stand-in for SPLASH-2's Radix: a prefix sum of histograms, then scattered writes"),
        new("lu", "Stand-in for SPLASH-2's LU: dense blocks dealt to a grid of threads; a row or column reads each"),
        new("ocean", "Stand-in for SPLASH-2's Ocean: red-black multigrid; neighbours read the edges of subgrids"),
        new("water", "Stand-in for SPLASH's Water: all pairs of molecules; forces added under a lock for each"),
        new("barnes", "Stand-in for SPLASH-2's Barnes: an octree built under locks, then read by all"),
        new("mp3d", "Stand-in for SPLASH's MP3D: particles in a wind tunnel; cells of space migrate"),
        new("cholesky", "Stand-in for SPLASH's Cholesky: sparse panels from a task queue; they migrate under locks"),
        new("raytrace", "Stand-in for SPLASH-2's Raytrace: a read-only scene; task queues with stealing"),
        new("logic", "Stand-in for SPLASH's PTHOR: an event-driven circuit simulator; elements and queues migrate"),
        new("solve", "Stand-in for Nilsson and Stenström's Solve: X = A X + B; every write invalidates every cache"),
        new("gups", "Stand-in for HPC Challenge's RandomAccess: atomic updates of random words in a table"),
        new("locks", "Stand-in for Mellor-Crummey and Scott's lock tests: one contended lock, of seven kinds"),
        new("barriers", "Stand-in for Mellor-Crummey and Scott's barrier tests: one barrier, of five kinds"),
        new("migratory", "Stand-in for migratory data: records that one thread after another reads and rewrites"),
        new("producer-consumer", "Stand-in for a pipeline: messages round a ring of bounded buffers"),
        new("widely-read", "Stand-in for read-mostly data: a table that one thread rewrites and all read"),
        new("false-sharing", "Stand-in for unpadded data: private counters in shared lines, or spaced apart"),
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
