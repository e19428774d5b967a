using Cohsim.Experiments.Runs;

namespace Cohsim.Cli;

/// <summary>Shows how far a batch has come: on a terminal as one line that is redrawn, elsewhere as plain lines.</summary>
internal sealed class BatchProgressLine(StandardStreams streams, TimeProvider time)
{
    private const string EraseLine = "\r\e[K";

    /// <summary>A log gets a line when there is news, but no more often than this, or than a tenth of the time so far.</summary>
    private const double LeastSecondsInLog = 5;

    private readonly long _start = time.GetTimestamp();
    private int _done = -1, _printed;
    private double _lastEnd, _due;
    private bool _isDrawn;

    public void Update(BatchProgress progress)
    {
        double seconds = time.GetElapsedTime(_start).TotalSeconds;
        if (progress.Done != _done) (_done, _lastEnd) = (progress.Done, seconds);
        if (streams.ErrorIsTerminal)
        {
            // Wrapping is off meanwhile, or a narrow window would scroll at each redraw.
            streams.PrintError($"{EraseLine}\e[?7l{Describe(progress, seconds)}\e[?7h");
            _isDrawn = true;
        }
        else if (seconds >= _due && progress.Done > Math.Max(_printed, progress.Reused) && progress.Done < progress.Total)
        {
            streams.Say(Describe(progress, seconds));
            (_printed, _due) = (progress.Done, seconds + Math.Max(LeastSecondsInLog, seconds / 10));
        }
    }

    /// <summary>Makes way for a message.</summary>
    public void Erase()
    {
        if (_isDrawn) streams.PrintError(EraseLine);
        _isDrawn = false;
    }

    /// <summary>The time left supposes that the runs to come end at the rate of those so far.</summary>
    private string Describe(BatchProgress progress, double seconds)
    {
        int ran = progress.Done - progress.Reused;
        double left = ran == 0 ? 0 : (_lastEnd / ran * (progress.Total - progress.Done)) - (seconds - _lastEnd);
        return $"{progress.Done}/{progress.Total} runs done"
            + (progress.Failed > 0 ? $", {progress.Failed} failed" : "")
            + $", {Figures.Elapsed(seconds)}"
            + (left > 0 ? $", about {Figures.Elapsed(Math.Ceiling(left))} left" : "");
    }
}
