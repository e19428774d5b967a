using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;
using Cohsim.Machines.Traces;

namespace Cohsim.Experiments.Sweeps;

/// <summary>Something that a sweep runs on each of its machines.</summary>
/// <param name="Name">As the sweep file has it.</param>
/// <param name="Job">Its job, but for the settings.</param>
internal sealed record Subject(string Name, Job Job);

/// <summary>Finds the programs, mixes, traces and traffic of a sweep file, and all that they are given of the host.</summary>
internal sealed class Subjects(SweepFile file, string folder, Settings defaults, Action<string> notice)
{
    private readonly Dictionary<string, LoadedProgram> _programs = [];

    public List<Subject> Load()
    {
        List<(Assignment Name, Job Job)> all = [.. Programs(), .. Traces(), .. Nets()];
        if (all.Count == 0)
            throw new InputException($"{file.Path} has nothing to run; put programs = [\"fft\"] above the first [table]");
        all.Select(one => one.Name).RefuseRepeats(name => name.Value.Trim(), "name");
        if (!all.Exists(one => one.Job is ProgramJob)) RefuseAny("programs", "sysroot", "dirs", "stdin", "env");
        if (!all.Exists(one => one.Job is ReplayJob)) RefuseAny("traces", "serial", "format");

        string[] inputs = [.. file.All("inputs").Select(input => Readable(input, "input"))];
        return all.ConvertAll(one => new Subject(one.Name.Value.Trim(), one.Job with { Folder = folder, Inputs = inputs }));
    }

    /// <summary>A command that has no-break spaces and no others was copied from a page.</summary>
    private static List<string> Words(string command) =>
        ShellWords.Split(command.Contains(' ') ? command : command.Replace('\u00a0', ' '));

    private static int Count(Assignment given) =>
        given.Use(text => (int)Setting.Count(given.Key, 1, 1, MachineSettings.MostCores, "").Parse(text)!);

    private void RefuseAny(string absent, params string[] keys)
    {
        foreach (string key in keys)
        {
            if ((key == "env" ? file.Environment : file.All(key)) is [var given, ..])
                throw given.Refuse($"'{key}' is for {absent}, and this sweep has none; remove it");
        }
    }

    private IEnumerable<(Assignment Name, Job Job)> Traces()
    {
        bool serial = file.One("serial")?.Use(text => (bool)Setting.Flag("serial", false, "").Parse(text)!) ?? false;
        string? format = file.One("format")?.Use(name => TraceFormat.Named(name).Name);
        return file.All("traces").Select(given => (given, given.Use(Job (text) =>
        {
            // One path may have spaces in it, though spaces also part the files of the cores.
            List<string> paths = text != "" && Path.Exists(Path.Combine(folder, text)) ? [text] : Words(text);
            var job = new ReplayJob(defaults, paths) { Folder = folder, Serial = serial, Format = format };
            job.Describe();
            return job;
        })));
    }

    private IEnumerable<(Assignment Name, Job Job)> Nets() => file.All("net").Select(given => (given, given.Use(Job (text) =>
    {
        string[] known = [NetJob.OnePoint, NetJob.WholeCurve];
        if (Spelling.IndexOf(text, known) is >= 0 and int index) return new NetJob(defaults, known[index]);
        return File.Exists(Path.Combine(folder, text))
            ? new NetJob(defaults, text)
            : throw new FormatException($"there is no such file; write {known[0]}, {known[1]} or the path of a trace of packets");
    })));

    private IEnumerable<(Assignment Name, Job Job)> Programs()
    {
        string[] directories = [.. file.All("dirs").Select(ExistingDirectory)];
        string? sysroot = file.One("sysroot") is { } root ? ExistingDirectory(root) : null;
        string? input = file.One("stdin") is { } given ? Readable(given, "standard input", mayBeDirectory: false) : null;
        List<string> environment = ProgramFile.Environment(file.Environment.Select(variable => variable.Value.IndexOf('=') > 0
            ? variable.Value
            : throw variable.Refuse($"env {Spelling.Quote(variable.Value)}: write KEY=VALUE, such as OMP_NUM_THREADS=4")));

        return file.All("programs").Select(program => (Name: program, Job: JobOf([program.Use(Parse)])))
            .Concat(file.Mixes.Select(Mix))
            .Select(one => (one.Name, (Job)(one.Job with
            {
                Environment = environment,
                Directories = directories,
                Sysroot = sysroot,
                StandardInput = input,
            })));
    }

    private (Assignment Name, ProgramJob Job) Mix(SweepMix mix)
    {
        if (mix.Entries.GetValueOrDefault("programs")?.Values is not { Count: > 0 } programs)
            throw new InputException($"{mix.Origin}: this mix has no programs; add programs = [\"fft\", \"radix\"]");
        int copies = mix.Entries.TryGetValue("copies", out TomlEntry? given) ? Count(given.One()) : 1;
        int[]? split = mix.Entries.GetValueOrDefault("split")?.Values.Select(Count).ToArray();
        string name = string.Join(" + ", programs.Select(program => (copies > 1 ? $"{copies} x " : "") + program.Value.Trim()))
            + (split is null ? "" : $" on {string.Join('+', split)}");
        ProgramJob job = JobOf([.. programs.SelectMany(program => Enumerable.Repeat(program.Use(Parse), copies))]);
        return (mix.Entries.GetValueOrDefault("name")?.One() ?? new("name", name, mix.Origin), job with { Split = split });
    }

    private ProgramJob JobOf(Companion[] all) => new(defaults, all[0].Program, all[0].Arguments) { With = all[1..] };

    private Companion Parse(string command)
    {
        if (command.Contains('\0')) throw new InputException("a program's arguments cannot hold a zero byte");
        if (Words(command) is not [var name, .. var arguments])
            throw new InputException("a program is empty; give a workload's name or an ELF file");
        if (!_programs.TryGetValue(name, out LoadedProgram? program))
            _programs[name] = program = LoadedProgram.Load(name, folder, notice);
        return new Companion(program, arguments);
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
