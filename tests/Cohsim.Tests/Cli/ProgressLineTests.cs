using System.Text;
using Cohsim.Cli;
using Cohsim.Machines;

namespace Cohsim.Tests.Cli;

public sealed class ProgressLineTests : IDisposable
{
    private readonly MemoryStream _error = new();
    private readonly ManualTime _time = new();

    private string Shown => Encoding.UTF8.GetString(_error.ToArray());

    public void Dispose() => _error.Dispose();

    [Fact]
    public void A_batch_log_gets_lines_at_doubling_intervals()
    {
        var progress = new ProgressLine(new StandardStreams(Stream.Null, Stream.Null, _error), _time);
        for (; _time.Seconds < 100; _time.Seconds++)
            progress.Update(new RunProgress(1000 * _time.Seconds, 2_000_000 * _time.Seconds));
        Assert.Equal(
            "cohsim: 30.0 k cycles, 60.0 M instructions, 2.00 M a second, 0:30\n"
            + "cohsim: 60.0 k cycles, 120 M instructions, 2.00 M a second, 1:00\n",
            Shown);
    }

    [Fact]
    public void On_a_terminal_the_line_gives_way_to_the_guest()
    {
        var progress = new ProgressLine(new StandardStreams(Stream.Null, Stream.Null, _error) { ErrorIsTerminal = true }, _time);
        using var guest = new GuestOutput(_error, progress);
        progress.Update(new RunProgress(1, 1));
        Assert.Equal("", Shown);

        _time.Seconds = 3;
        progress.Update(new RunProgress(1, 1));
        guest.Write("prompt: "u8);
        _time.Seconds = 4;
        progress.Update(new RunProgress(2, 2));
        Assert.EndsWith("0:03\e[?7h\r\e[Kprompt: ", Shown);
    }

    private sealed class ManualTime : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
