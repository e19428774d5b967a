using Cohsim.Guest.Linux.Files;
using Cohsim.Machines;

namespace Cohsim.Experiments.Runs;

/// <summary>One thing that a run learnt about the host's files. Its result stands for as long as all such things hold.</summary>
/// <param name="Path">As <see cref="Job.Portable"/> gives it.</param>
/// <param name="Aspect">What was asked.</param>
/// <param name="Found">The answer, or its hash.</param>
internal sealed record Observation(string Path, HostAspect Aspect, string Found)
{
    public static Observation Make(Job job, string path, HostAspect aspect) => new(job.Portable(path), aspect, Ask(path, aspect));

    public bool Holds(Job job) => Ask(job.Locate(Path), Aspect) == Found;

    private static string Ask(string path, HostAspect aspect)
    {
        try
        {
            var file = new FileInfo(path);
            return (aspect, HostDisk.KindOf(file)) switch
            {
                (HostAspect.Listing, _) => Fingerprint.Of(string.Join('/', Directory.EnumerateFileSystemEntries(path)
                    .Select(System.IO.Path.GetFileName).Order(StringComparer.Ordinal))),
                (_, null) => "absent",
                (HostAspect.Size, NodeKind.File) => $"{file.Length}",
                (HostAspect.Contents, NodeKind.File) => Fingerprint.OfFile(path),
                (_, NodeKind.Link) => $"link to {file.LinkTarget}",
                (_, var kind) => $"{kind} {Convert.ToString(HostDisk.PermissionsOf(file), 8)}".ToLowerInvariant(),
            };
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            return "unreadable";
        }
    }
}
