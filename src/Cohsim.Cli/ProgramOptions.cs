using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>The arguments that say which programs run, on how many cores, and what they see of the host.</summary>
internal sealed class ProgramOptions
{
    private readonly Argument<string> _program = new("PROGRAM")
    {
        Description = "a bundled workload such as fft, or a RISC-V Linux ELF file",
    };

    private readonly Option<string> _sysroot = new("--sysroot")
    {
        HelpName = "DIR",
        Description = "Where a dynamically linked program finds its libraries; read-only",
    };

    private readonly Option<string[]> _directories = new("--dir")
    {
        HelpName = "DIR",
        Description = "A directory that the program may use besides the current one; repeatable",
    };

    private readonly Option<string[]> _environment = new("--env")
    {
        HelpName = "KEY=VALUE",
        Description = "A variable for the program, which sees no others; repeatable",
    };

    private readonly Option<string[]> _with = new("--with")
    {
        HelpName = "'PROGRAM ARGS'",
        Description = "Run another program at the same time, on cores of its own; repeatable",
    };

    private readonly NumberOption _copies = new("--copies", 1, MachineSettings.MostCores, "Run this many of each program");

    private readonly Option<string> _split = new("--split")
    {
        HelpName = "N,N...",
        Description = "How many cores each program gets (default: equal shares)",
    };

    public ProgramOptions(Command command)
    {
        command.Arguments.Add(_program);
        foreach (Option option in new Option[] { _sysroot, _directories, _environment, _with, _copies, _split })
            command.Options.Add(option);
    }

    /// <summary>The programs in the order of their cores, with no streams yet.</summary>
    /// <param name="arguments">The command line.</param>
    /// <param name="guestArguments">The first program's arguments.</param>
    /// <param name="notice">Hears of a file that a workload hides.</param>
    public List<ProgramFile> Load(ParseResult arguments, string[] guestArguments, Action<string> notice)
    {
        List<List<string>> commands =
            [[arguments.GetRequiredValue(_program), .. guestArguments], .. (arguments.GetValue(_with) ?? []).Select(Words)];
        int copies = (int)_copies.Read(arguments);
        List<ProgramFile> files = [];
        foreach (List<string> words in commands)
        {
            var file = ProgramFile.Load(words[0], notice);
            GuestProgram program = WithSurroundings(file.Program, arguments) with { Arguments = words[1..] };
            files.AddRange(Enumerable.Repeat(file with { Program = program }, copies));
        }

        return files;
    }

    /// <returns>Null for equal shares.</returns>
    public int[]? Split(ParseResult arguments) => arguments.GetValue(_split)?.Split(',')
        .Select(share => OptionValue.Parse(Setting.Count("a share of --split", 1, 1, MachineSettings.MostCores, ""), share))
        .ToArray();

    private static List<string> Words(string command) => ShellWords.Split(command) is [not "", ..] words
        ? words
        : throw new InputException("--with names no program; write it with its arguments, such as --with 'radix --keys 4096'");

    private GuestProgram WithSurroundings(GuestProgram program, ParseResult arguments) => program with
    {
        Environment = ProgramFile.Environment(arguments.GetValue(_environment) ?? []),
        WorkingDirectory = ProgramFile.CurrentDirectory(),
        Directories = Array.ConvertAll(
            arguments.GetValue(_directories) ?? [], path => ProgramFile.ExistingDirectory("--dir", path)),
        Sysroot = arguments.GetValue(_sysroot) is { } sysroot ? ProgramFile.ExistingDirectory("--sysroot", sysroot) : null,
    };
}
