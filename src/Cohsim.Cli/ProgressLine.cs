using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>
/// Shows that a long run is alive: on a terminal as one line that is redrawn, elsewhere as a line at doubling intervals,
/// so that a week's run adds fifteen lines to a batch log.
/// </summary>
internal sealed class ProgressLine(StandardStreams streams, TimeProvider time)
{
    private const string EraseLine = "\r\e[K";
    private const double FirstOnTerminal = 2, RedrawInterval = 0.25, FirstInLog = 30;

    private readonly long _start = time.GetTimestamp();
    private double _due = streams.ErrorIsTerminal ? FirstOnTerminal : FirstInLog;
    private bool _isDrawn;
    private bool _guestIsMidLine;

    public void Update(RunProgress progress) => Update(seconds =>
        $"{Figures.Short(progress.Cycles)} cycles, {Figures.Short(progress.Instructions)} instructions, "
        + $"{Figures.Short(progress.Instructions / seconds)} a second, {Figures.Elapsed(seconds)}");

    /// <param name="describe">Makes the line from the seconds so far, if one is due.</param>
    public void Update(Func<double, string> describe) => Update(describe, static (make, seconds) => make(seconds));

    /// <summary>Allocates nothing unless a line is due.</summary>
    public void Update<TState>(TState state, Func<TState, double, string> describe)
    {
        double seconds = time.GetElapsedTime(_start).TotalSeconds;
        if (seconds < _due || _guestIsMidLine) return;
        string line = describe(state, seconds);
        if (streams.ErrorIsTerminal)
        {
            // Wrapping is off meanwhile, or a narrow window would scroll at each redraw.
            streams.PrintError($"{EraseLine}\e[?7l{line}\e[?7h");
            _isDrawn = true;
            _due = seconds + RedrawInterval;
        }
        else
        {
            streams.Say(line);
            _due = 2 * seconds;
        }
    }

    public void Erase()
    {
        if (_isDrawn) streams.PrintError(EraseLine);
        _isDrawn = false;
    }

    /// <summary>The guest is about to write here. A line that it leaves unfinished is never drawn over.</summary>
    public void GiveWay(bool endsLine)
    {
        Erase();
        _guestIsMidLine = !endsLine;
    }

    /// <summary>Makes ready for a message of Cohsim's own, at the start of an empty line.</summary>
    public void StartLine()
    {
        Erase();
        if (_guestIsMidLine) streams.PrintError("\n");
        _guestIsMidLine = false;
    }
}
