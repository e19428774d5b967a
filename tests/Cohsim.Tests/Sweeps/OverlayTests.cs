using Cohsim.Experiments.Runs;
using Cohsim.Machines;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Sweeps;

[Trait("Needs", "Tools")]
public sealed class OverlayTests
{
    [ToolTheory]
    [InlineData("files-data.c", false)]
    [InlineData("files-names.c", false)]
    [InlineData("files-library.cpp", false)]
    [InlineData("mapped-files.c", true)]
    public void A_program_cannot_tell_that_its_changes_are_kept_apart(string source, bool dynamic)
    {
        using Folder real = new(), covered = new(), store = new();
        GuestRun plain = Guests.Run(Guests.Load(source, dynamic) with { WorkingDirectory = real.Root }, "cores=2");
        var job = new ProgramJob(Guests.SettingsOf("cores=2"), LoadedProgram.Load(Guests.Compile(source, dynamic)), [])
        {
            Folder = HostPath.Resolve(covered.Root),
            Sysroot = dynamic ? Guests.Sysroot : null,
        };
        JobResult result = new LocalRunner().Run([job], store.Root)[0];

        Assert.Null(result.Reason);
        string stored = Path.GetDirectoryName(result.JsonPath)!;
        Assert.Equal(plain.Output, File.ReadAllText(Path.Join(stored, "stdout")));
        Assert.Equal(plain.Result.TotalCycles, result.Read()!.Find("wholeRun.cycles")?.GetInt64());
        Assert.Equal(Tree(real.Root), Tree(Directory.CreateDirectory(Path.Join(stored, "files")).FullName));
        Assert.Empty(covered.Names);
        Assert.Equal(dynamic, ResultStore.ReadWhole(stored)!.Seen.Contains(
            Observation.Make(job, Guests.Sysroot + "/lib/libc.so.6", Guest.Linux.Files.HostAspect.Contents)));
    }

    private static IEnumerable<string> Tree(string folder) =>
        new DirectoryInfo(folder).GetFileSystemInfos().OrderBy(entry => entry.Name, StringComparer.Ordinal).Select(entry =>
            $"{entry.Name}: " + (entry.LinkTarget ?? (entry is DirectoryInfo
                ? $"[{string.Join(", ", Tree(entry.FullName))}]"
                : Fingerprint.OfFile(entry.FullName))));
}
