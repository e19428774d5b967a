using Cohsim.Guest;
using Cohsim.Machines;

namespace Cohsim.Experiments.Runs;

/// <summary>A program's bytes, read and hashed once for all the jobs that run it.</summary>
internal sealed class LoadedProgram
{
    private LoadedProgram(GuestProgram program) => (Program, Hash) = (program, Fingerprint.Of(program.Image.Span));

    /// <summary>With no arguments, directories or streams.</summary>
    public GuestProgram Program { get; }

    public string Hash { get; }

    /// <param name="name">A bundled workload, or the path of an ELF file.</param>
    /// <param name="folder">The <see cref="Job.Folder"/> of the jobs that run it.</param>
    /// <param name="notice">Hears of a file that a workload hides.</param>
    /// <exception cref="Engine.InputException">There is no such program.</exception>
    public static LoadedProgram Load(string name, string? folder = null, Action<string>? notice = null) =>
        new(ProgramFile.Load(name, notice ?? (_ => { }), folder ?? "").Program);
}
