using System.Text;
using Cohsim.Cli;

namespace Cohsim.Tests.Cli;

/// <summary>The command run inside the test's process, and what it printed.</summary>
internal sealed record Invocation(int Status, string Output, string Error)
{
    public static Invocation Of(params string[] arguments)
    {
        using var output = new MemoryStream();
        using var error = new MemoryStream();
        using var interruption = new Interruption();
        int status = CommandLine.Run(arguments, new StandardStreams(Stream.Null, output, error), interruption);
        return new Invocation(status, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }
}
