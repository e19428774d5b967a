using System.Text;
using Cohsim.Cli;
using Cohsim.Experiments.Runs;

namespace Cohsim.Tests.Sweeps;

public sealed class BatchProgressLineTests
{
    [Fact]
    public void A_log_gets_plain_lines_whose_time_left_ignores_what_was_stored()
    {
        using var error = new MemoryStream();
        var time = new StoppedTime();
        var line = new BatchProgressLine(new StandardStreams(Stream.Null, Stream.Null, error), time);
        foreach ((int seconds, int done) in new[] { (1, 90), (20, 92), (21, 93), (60, 95), (90, 95) })
        {
            time.Seconds = seconds;
            line.Update(new BatchProgress(done, Total: 100, Failed: done / 95, Reused: 90));
        }

        // Two runs in 20 s leave 80 s for eight; five in 60 s leave 60 s for five.
        Assert.Equal(
            "cohsim: 92/100 runs done, 0:20, about 1:20 left\ncohsim: 95/100 runs done, 1 failed, 1:00, about 1:00 left\n",
            Encoding.UTF8.GetString(error.ToArray()));
    }
}
