using System.ComponentModel;
using System.Diagnostics;

namespace Cohsim.Tests.Support;

internal sealed record ToolResult(int Status, byte[] Output, string Errors);

/// <summary>Runs outside tools such as QEMU and the cross-compiler. Once asked for, a missing one is a failure.</summary>
internal static class Tool
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    public static string? ReasonToSkip =>
        Environment.GetEnvironmentVariable("COHSIM_TEST_TOOLS") == "1" ? null : "Needs outside tools; set COHSIM_TEST_TOOLS=1.";

    public static ToolResult Run(string program, params IEnumerable<string> arguments)
    {
        using Process process = Start(new(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        });
        process.StandardInput.Close();
        using var output = new MemoryStream();
        Task copying = process.StandardOutput.BaseStream.CopyToAsync(output);
        Task<string> errors = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(Patience))
        {
            process.Kill(entireProcessTree: true);
            throw new TimeoutException($"{program} did not end within {Patience}.");
        }

        copying.Wait();
        return new(process.ExitCode, output.ToArray(), errors.Result);
    }

    /// <summary>The standard output of a run that must succeed.</summary>
    public static byte[] Output(string program, params IEnumerable<string> arguments)
    {
        ToolResult result = Run(program, arguments);
        Assert.True(result.Status == 0, $"{program} ended with status {result.Status}: {result.Errors}");
        return result.Output;
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InvalidOperationException($"Cannot run {start.FileName}; install it or unset COHSIM_TEST_TOOLS.", error);
        }
    }
}
