using System.CommandLine;
using Cohsim.Engine;

namespace Cohsim.Cli;

internal sealed class SweepCommand : Command
{
    public SweepCommand(StandardStreams streams, Interruption interruption)
        : base("sweep", "Run a grid of programs and settings")
    {
        _ = (streams, interruption);
        SetAction(int (_) => throw new InputException("'cohsim sweep' is not built yet"));
    }
}
