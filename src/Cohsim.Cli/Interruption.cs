using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Cohsim.Cli;

/// <summary>A request to stop and report what there is.</summary>
internal sealed class Interruption : IDisposable
{
    public const int Hangup = 1;
    public const int Interrupt = 2;
    public const int Terminate = 15;

    /// <summary>One request often arrives twice, from the terminal and from a launcher that passes it on.</summary>
    private static readonly TimeSpan EchoTime = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _source = new();
    private readonly List<PosixSignalRegistration> _registrations = [];
    private long _firstRequest;

    public CancellationToken Token => _source.Token;

    /// <summary>The signal that asked first.</summary>
    public int Signal { get; private set; }

    /// <summary>Whether someone is watching <see cref="Token"/>. Until then a signal ends the process as usual.</summary>
    public bool IsHeeded { get; set; }

    public static Interruption BySignals()
    {
        var interruption = new Interruption();
        interruption.Listen(PosixSignal.SIGHUP, Hangup);
        interruption.Listen(PosixSignal.SIGINT, Interrupt);
        interruption.Listen(PosixSignal.SIGTERM, Terminate);
        return interruption;
    }

    /// <returns>False if the request is not taken up, and the process should simply end.</returns>
    public bool Request(int signal)
    {
        if (!IsHeeded) return false;
        long first = Interlocked.CompareExchange(ref _firstRequest, Stopwatch.GetTimestamp(), 0);
        if (first != 0) return Stopwatch.GetElapsedTime(first) < EchoTime;
        Signal = signal;
        _source.Cancel();
        return true;
    }

    public void Dispose()
    {
        foreach (PosixSignalRegistration registration in _registrations) registration.Dispose();
        _source.Dispose();
    }

    private void Listen(PosixSignal signal, int number) =>
        _registrations.Add(PosixSignalRegistration.Create(signal, context => context.Cancel = Request(number)));
}
