namespace Cohsim.Tests.Sweeps;

internal sealed class StoppedTime : TimeProvider
{
    public long Seconds { get; set; }

    public override long TimestampFrequency => 1;

    public override long GetTimestamp() => Seconds;
}
