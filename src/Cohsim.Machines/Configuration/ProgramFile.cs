using Cohsim.Engine;
using Cohsim.Guest;

namespace Cohsim.Machines;

/// <summary>Finds the program that a user names, and checks what it is to be given of the host.</summary>
/// <param name="Program">The program, with no arguments, directories or streams yet.</param>
/// <param name="Path">Its file; null for a bundled workload.</param>
internal sealed record ProgramFile(GuestProgram Program, string? Path)
{
    private const int MostBytes = 1 << 30;

    /// <summary>A bundled workload's name wins over a file in the current directory, as a shell's commands do.</summary>
    /// <param name="name">A workload's name, or a path.</param>
    /// <param name="notice">Hears of a file that a workload hides.</param>
    /// <param name="folder">Where a relative path starts, if not in the current directory.</param>
    public static ProgramFile Load(string name, Action<string> notice, string folder = "")
    {
        string path = System.IO.Path.Combine(folder, name);
        if (name.AsSpan().IndexOfAny('/', '\\', '.') < 0)
        {
            string[] bundled = [.. Workloads.All.Select(workload => workload.Name)];
            int index = Spelling.IndexOf(name, bundled);
            if (index >= 0 && Workloads.Find(bundled[index]) is { } workload)
            {
                if (File.Exists(path))
                    notice($"running the bundled workload '{bundled[index]}'; for the file here, write ./{name}");
                return new ProgramFile(workload, Path: null);
            }

            if (!System.IO.Path.Exists(path))
                throw new InputException($"{Spelling.Unknown("workload", name, bundled)} There is no file of that name either");
        }

        return new ProgramFile(new GuestProgram(name, InputFile.Read(path, "program", MostBytes)), path);
    }

    /// <summary>The guest's environment from <c>KEY=VALUE</c> texts, of which a later replaces an earlier.</summary>
    public static List<string> Environment(IEnumerable<string> variables)
    {
        List<string> environment = [];
        foreach (string variable in variables)
        {
            int equals = variable.IndexOf('=');
            if (equals <= 0)
                throw new InputException($"--env {Spelling.Quote(variable)}: write KEY=VALUE, such as OMP_NUM_THREADS=4");
            environment.RemoveAll(earlier => earlier.AsSpan().StartsWith(variable.AsSpan(0, equals + 1)));
            environment.Add(variable);
        }

        return environment;
    }

    public static string CurrentDirectory()
    {
        try
        {
            return Directory.GetCurrentDirectory();
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw new InputException("the current directory has been removed or cannot be read; change to another", problem);
        }
    }

    /// <summary>The path, if it is a directory.</summary>
    public static string ExistingDirectory(string option, string path) =>
        Directory.Exists(path)
            ? path
            : throw new InputException(
                $"{option} '{path}': {(File.Exists(path) ? "that is a file" : "there is no such directory")}; give a directory");
}
