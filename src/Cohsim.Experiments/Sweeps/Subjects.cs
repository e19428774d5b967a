using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;

namespace Cohsim.Experiments.Sweeps;

/// <summary>Something that a sweep runs on each of its machines.</summary>
/// <param name="Name">As the sweep file has it.</param>
/// <param name="Job">Its job, but for the settings.</param>
internal sealed record Subject(string Name, Job Job);

/// <summary>Finds the programs that a sweep file names, and all that they are given of the host.</summary>
internal sealed class Subjects(SweepFile file, string folder, Settings defaults, Action<string> notice)
{
    private readonly Dictionary<string, LoadedProgram> _programs = [];

    public List<Subject> Load()
    {
        List<Assignment> programs = file.All("programs");
        if (programs.Count == 0)
            throw new InputException($"{file.Path} has nothing to run; put programs = [\"fft\"] above the first [table]");
        programs.RefuseRepeats(program => program.Value.Trim(), "program");

        string[] inputs = [.. file.All("inputs").Select(input => Readable(input, "input"))];
        string[] directories = [.. file.All("dirs").Select(ExistingDirectory)];
        string? sysroot = file.One("sysroot") is { } root ? ExistingDirectory(root) : null;
        string? input = file.One("stdin") is { } given ? Readable(given, "standard input", mayBeDirectory: false) : null;
        List<string> environment = ProgramFile.Environment(file.Environment.Select(variable => variable.Value.IndexOf('=') > 0
            ? variable.Value
            : throw variable.Refuse($"env {Spelling.Quote(variable.Value)}: write KEY=VALUE, such as OMP_NUM_THREADS=4")));

        return programs.ConvertAll(program => new Subject(program.Value.Trim(), program.Use(Parse) with
        {
            Folder = folder,
            Inputs = inputs,
            Environment = environment,
            Directories = directories,
            Sysroot = sysroot,
            StandardInput = input,
        }));
    }

    private ProgramJob Parse(string command)
    {
        if (command.Contains('\0')) throw new InputException("a program's arguments cannot hold a zero byte");
        if (ShellWords.Split(command) is not [var name, .. var arguments])
            throw new InputException("a program is empty; give a workload's name or an ELF file");
        if (!_programs.TryGetValue(name, out LoadedProgram? program))
            _programs[name] = program = LoadedProgram.Load(name, folder, notice);
        return new ProgramJob(defaults, program, arguments);
    }

    private string Readable(Assignment given, string kind, bool mayBeDirectory = true) => given.Use(path =>
    {
        if (!mayBeDirectory && Directory.Exists(Path.Combine(folder, path))) throw new FormatException("that is a directory");
        Fingerprint.OfInput(Path.Combine(folder, path), kind);
        return path;
    });

    private string ExistingDirectory(Assignment given) => given.Use(path =>
    {
        ProgramFile.ExistingDirectory(given.Key, Path.Combine(folder, path));
        return path;
    });
}
