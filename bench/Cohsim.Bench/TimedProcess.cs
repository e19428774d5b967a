using System.ComponentModel;
using System.Diagnostics;

namespace Cohsim.Bench;

/// <summary>A process that has run to its end with the status that means success.</summary>
/// <param name="Seconds">From start to exit, by the clock.</param>
/// <param name="Output">Its standard output.</param>
/// <param name="PeakBytes">The high-water mark of its resident memory, as last read before it ended.</param>
internal sealed record TimedProcess(double Seconds, string Output, long PeakBytes)
{
    private static readonly TimeSpan MemoryPoll = TimeSpan.FromMilliseconds(25);

    public static TimedProcess Run(string directory, params string[] command) => Run(directory, success: 0, command);

    public static TimedProcess Run(string directory, int success, string[] command)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = directory,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        long began = Stopwatch.GetTimestamp();
        using Process process = Start(start);
        process.StandardInput.Close();
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
        long peak = 0;
        while (!process.WaitForExit(MemoryPoll)) peak = Math.Max(peak, PeakOf(process));
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;

        return process.ExitCode == success
            ? new TimedProcess(seconds, output.Result, peak)
            : throw new BenchException(
                $"'{string.Join(' ', command)}' ended with status {process.ExitCode}:\n{output.Result}{error.Result}".TrimEnd());
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception problem)
        {
            string cause = new Win32Exception(problem.NativeErrorCode).Message;
            throw new BenchException($"cannot run {start.FileName}: {cause}; bench/README.md lists what is needed", problem);
        }
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It ended after the wait did.
            return 0;
        }
    }
}
