using System.CommandLine;
using System.Runtime.InteropServices;
using Cohsim.Experiments.Runs;

namespace Cohsim.Cli;

/// <summary>What a sweep starts to do its runs. It is not for people, so help does not show it.</summary>
internal sealed class WorkerCommand : Command
{
    private const string Word = "worker";

    public WorkerCommand(StandardStreams streams)
        : base(Word)
    {
        Hidden = true;
        SetAction(_ => new Worker().Serve(new StreamReader(streams.Input), streams.Print));
    }

    /// <summary>The words that start this command in another process.</summary>
    public static IReadOnlyList<string> Line
    {
        get
        {
            string process = Environment.ProcessPath!;
            if (Path.GetFileNameWithoutExtension(process) == "cohsim") return [process, Word];

            // The runtime lies in shared/Microsoft.NETCore.App/VERSION, below its host.
            string host = Path.Join(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", "dotnet");
            return [Path.GetFullPath(host), typeof(WorkerCommand).Assembly.Location, Word];
        }
    }
}
