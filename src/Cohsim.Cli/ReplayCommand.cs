using System.CommandLine;
using Cohsim.Engine;

namespace Cohsim.Cli;

internal sealed class ReplayCommand : Command
{
    public ReplayCommand(StandardStreams streams, Interruption interruption)
        : base("replay", "Drive the caches from address traces")
    {
        _ = (streams, interruption);
        SetAction(int (_) => throw new InputException("'cohsim replay' is not built yet"));
    }
}
