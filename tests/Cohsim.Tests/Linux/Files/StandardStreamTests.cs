using System.IO.Pipes;
using Cohsim.Guest.Linux;
using static Cohsim.Tests.Linux.Files.FileRig;

namespace Cohsim.Tests.Linux.Files;

public sealed class StandardStreamTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(100)]
    public void A_read_fills_its_buffer_however_the_host_chunks_the_input(int chunk)
    {
        using var rig = new FileRig(Program with { Input = new Trickle("one\ntwo\nthree\n"u8.ToArray(), chunk) });
        Assert.Equal(["one\ntwo\nth", "ree\n", ""], Reads(rig));
    }

    [Fact]
    public void A_terminal_is_read_a_line_at_a_time()
    {
        using var input = new MemoryStream("one\ntwo\nthree\n"u8.ToArray());
        using var rig = new FileRig(Program with { Input = input, InputIsTerminal = true });
        Assert.Equal(["one\n", "two\n", "three\n"], Reads(rig));
    }

    [Fact]
    public void The_streams_look_like_pipes_and_can_be_opened_by_name()
    {
        using MemoryStream output = new(), error = new();
        using var rig = new FileRig(Program with { Input = new MemoryStream("in"u8.ToArray()), Output = output, Error = error });
        foreach (string name in (string[])["/dev/stdin", "/dev/stdout", "/dev/fd/2"])
            Assert.Equal(0x1000, rig.Stat(name)[2] & 0xF000);
        Assert.Equal(Errno.ESPIPE, rig.Try("lseek", 0, 0, 1));
        Assert.Equal(Errno.ENOTTY, rig.Try("ioctl", 1, 0x5401, new byte[64]));
        Assert.Equal(("in", Errno.None, Errno.None),
            (rig.Read("/dev/stdin"), rig.Write("/dev/stdout", "out"), rig.Write("/dev/stderr", "err")));
        Assert.Equal("out"u8.ToArray(), output.ToArray());
        Assert.Equal("err"u8.ToArray(), error.ToArray());
    }

    [Fact]
    public void Output_that_nobody_reads_breaks_the_pipe()
    {
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
        pipe.DisposeLocalCopyOfClientHandle();
        using var rig = new FileRig(Program with { Output = pipe });
        Assert.Equal((Errno.EPIPE, 1), (rig.Try("write", 1, "x", 1), rig.BrokenPipes));
    }

    [Fact]
    public void Input_that_fails_gives_an_error_number()
    {
        var input = new MemoryStream();
        input.Dispose();
        using var rig = new FileRig(Program with { Input = input });
        Assert.Equal(Errno.EIO, rig.Try("read", 0, new byte[1], 1));
    }

    private static string[] Reads(FileRig rig) =>
        [.. Enumerable.Range(0, 3).Select(_ => Text(bytes => rig.Call("read", 0, bytes, 10)))];

    private sealed class Trickle(byte[] bytes, int chunk) : MemoryStream(bytes)
    {
        public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, chunk));
    }
}
