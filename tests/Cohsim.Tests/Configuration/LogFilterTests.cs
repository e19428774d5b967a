using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Tests.Configuration;

public class LogFilterTests
{
    [Fact]
    public void Lists_and_ranges_are_read()
    {
        LogOptions log = new LogFilter("Syscalls, messages", "0,4-6", "0x7a0c0+64", "1k", "2e3")
            .ToOptions(TextWriter.Null, cores: 16);
        Assert.Equal(LogEvents.SystemCalls | LogEvents.Messages, log.Events);
        Assert.Equal([0, 4, 5, 6], log.Cores!.Order());
        Assert.Equal((0x7a0c0UL, 0x7a0ffUL), log.Addresses);
        Assert.Equal((1000, 2000), (log.FromCycle, log.UntilCycle));
    }

    [Theory]
    [InlineData("000000000007a0c0", 0x7a0c0, 0x7a0c0)]
    [InlineData("0x1000-0X1FFF", 0x1000, 0x1fff)]
    [InlineData("1000+4KB", 0x1000, 0x1fff)]
    public void Addresses_are_hexadecimal(string text, ulong first, ulong last) =>
        Assert.Equal((first, last), new LogFilter(null, null, text, null, null).ToOptions(TextWriter.Null, 1).Addresses);

    [Theory]
    [InlineData("mesages", null, null, null, null, "did you mean 'messages'?")]
    [InlineData(null, "16", null, null, null, "cores 0 to 15")]
    [InlineData(null, "3-1", null, null, null, "rising ranges")]
    [InlineData(null, null, "0x20-0x10", null, null, "ends before it starts")]
    [InlineData(null, null, "main", null, null, "write hexadecimal")]
    [InlineData(null, null, null, "9", "5", "is before")]
    public void A_filter_that_could_match_nothing_is_refused(
        string? events, string? cores, string? addresses, string? from, string? until, string message) => Assert.Contains(
        message, Assert.Throws<InputException>(() => new LogFilter(events, cores, addresses, from, until)
            .ToOptions(TextWriter.Null, 16)).Message);
}
