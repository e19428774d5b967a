using System.ComponentModel;
using System.Diagnostics;
using Cohsim.Engine;

namespace Cohsim.Experiments.Runs;

/// <summary>A <see cref="Worker"/> in a child process, which lives from job to job and is replaced if it dies.</summary>
internal sealed class WorkerProcess(IReadOnlyList<string> command) : IDisposable
{
    private const int OutOfMemoryStatus = 128 + 9;
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(3), SignalSkew = TimeSpan.FromMilliseconds(200);

    private Process? _process;
    private string? _complaint;

    /// <inheritdoc cref="ResultStore.Run"/>
    public JobResult? Run(ResultStore store, KeyedJob job, CancellationToken cancellation)
    {
        if (_process is { HasExited: true }) Dispose();
        Process process = _process ??= Start();
        _complaint = null;
        try
        {
            process.StandardInput.WriteLine(Worker.Order(store, job));
            while (process.StandardOutput.ReadLineAsync(CancellationToken.None).AsTask().WaitAsync(cancellation)
                .GetAwaiter().GetResult() is { } line)
            {
                if (line.StartsWith(Worker.ReplyMark, StringComparison.Ordinal))
                    return Worker.ReadReply(line[Worker.ReplyMark.Length..]);
            }
        }
        catch (OperationCanceledException)
        {
            return JobResult.Pending;
        }
        catch (IOException)
        {
            // It died before it read the order.
        }

        // Ctrl-C reaches the workers as well as the sweep, and perhaps sooner.
        process.WaitForExit();
        return store.Find(job) ?? (cancellation.WaitHandle.WaitOne(SignalSkew)
            ? JobResult.Pending
            : new(JobStatus.Crashed, Obituary(process.ExitCode)));
    }

    public void Dispose()
    {
        if (_process is null) return;
        try
        {
            _process.StandardInput.Close();
        }
        catch (IOException)
        {
            // It has ended already.
        }

        if (!_process.WaitForExit(Grace)) _process.Kill();
        _process.Dispose();
        _process = null;
    }

    private string Obituary(int status) =>
        (status > 128 ? $"the worker was killed by signal {status - 128}" : $"the worker ended with status {status}")
        + (_complaint is not null ? $": {_complaint}" : status == OutOfMemoryStatus ? ", as when the host is out of memory" : "");

    private Process Start()
    {
        var start = new ProcessStartInfo(command[0], command.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            Process process = Process.Start(start)!;
            process.ErrorDataReceived += (_, line) => _complaint ??= string.IsNullOrWhiteSpace(line.Data) ? null : line.Data;
            process.BeginErrorReadLine();
            return process;
        }
        catch (Win32Exception problem)
        {
            throw new SimulationException($"cannot start a worker: {problem.Message}", problem);
        }
    }
}
