using System.CommandLine;
using Cohsim.Engine;

namespace Cohsim.Cli;

internal sealed class NetCommand : Command
{
    public NetCommand(StandardStreams streams, Interruption interruption)
        : base("net", "Run the network alone")
    {
        _ = (streams, interruption);
        SetAction(int (_) => throw new InputException("'cohsim net' is not built yet"));
    }
}
