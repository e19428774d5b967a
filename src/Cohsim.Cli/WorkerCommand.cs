using System.CommandLine;
using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Experiments.Runs;

namespace Cohsim.Cli;

/// <summary>What a sweep starts to do its runs. It is not for people, so help does not show it.</summary>
internal sealed class WorkerCommand : Command
{
    private const string Word = "worker";

    /// <summary>Without a file, the orders come on standard input.</summary>
    private readonly Argument<string?> _orders = new("ORDERS") { Arity = ArgumentArity.ZeroOrOne };
    private readonly Argument<int> _line = new("LINE") { Arity = ArgumentArity.ZeroOrOne };

    public WorkerCommand(StandardStreams streams, Interruption interruption)
        : base(Word)
    {
        Hidden = true;
        Arguments.Add(_orders);
        Arguments.Add(_line);
        SetAction(arguments =>
        {
            interruption.IsHeeded = true;
            if (arguments.GetValue(_orders) is not { } orders)
            {
                new Worker().Serve(new StreamReader(streams.Input), streams.Print, interruption.Token);
                return interruption.Token.IsCancellationRequested ? ExitStatus.OfSignal(interruption.Signal) : ExitStatus.Success;
            }

            JobResult result = new Worker().ObeyLine(orders, arguments.GetValue(_line), interruption.Token);
            return result.JsonPath is not null
                ? ExitStatus.Success
                : throw new SimulationException(result.Reason ?? "the run was interrupted");
        });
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
