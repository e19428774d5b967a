namespace Cohsim.Cli;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        using var interruption = Interruption.BySignals();
        return CommandLine.Run(arguments, StandardStreams.OfProcess(), interruption);
    }
}
