namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// The host's standard input, as a pipe that is always ready. The whole simulation waits for it, and a read is short
/// only at the end, so neither the host's timing nor the sizes of its chunks reach the guest.
/// </summary>
/// <param name="stream">Where the bytes come from.</param>
/// <param name="isTerminal">A person cannot be asked for a full buffer, so reads then end with each line.</param>
internal sealed class StandardInput(Stream stream, bool isTerminal) : Node(NodeKind.Pipe, Volume.Kernel, Rights.Read)
{
    public override bool IsSeekable => false;

    public override PollEvents Ready(OpenFile file) => PollEvents.Readable;

    public override long Read(long offset, Span<byte> bytes)
    {
        int done = 0;
        try
        {
            while (done < bytes.Length && stream.Read(isTerminal ? bytes.Slice(done, 1) : bytes[done..]) is > 0 and int count)
            {
                done += count;
                if (isTerminal && bytes[done - 1] == '\n') break;
            }
        }
        catch (Exception error) when (HostErrors.IsStreamFailure(error))
        {
            if (done == 0) return -Errno.EIO;
        }

        return done;
    }
}

/// <summary>The host's standard output or error, as a pipe that is never full.</summary>
internal sealed class StandardOutput(Stream stream) : Node(NodeKind.Pipe, Volume.Kernel, Rights.Write)
{
    public override bool IsSeekable => false;

    public override PollEvents Ready(OpenFile file) => PollEvents.Writable;

    public override long Write(long offset, ReadOnlySpan<byte> bytes)
    {
        try
        {
            stream.Write(bytes);
            stream.Flush();
            return bytes.Length;
        }
        catch (Exception error) when (HostErrors.IsStreamFailure(error))
        {
            Errno cause = HostErrors.ToErrno(error);
            return -(cause is Errno.ENOSPC or Errno.EDQUOT or Errno.EFBIG ? cause : Errno.EPIPE);
        }
    }
}
