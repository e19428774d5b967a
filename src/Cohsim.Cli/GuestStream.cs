using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>The guest's input. A read waits on another thread, so that an interruption can end the wait.</summary>
internal sealed class GuestInput(Stream source, ProgressLine progress, CancellationToken interruption) : GuestStream
{
    public override bool CanRead => true;

    /// <summary>Whether an interruption ended a read, and with it the run. The guest never sees a false end of input.</summary>
    public bool WasCutShort { get; private set; }

    public override int Read(byte[] buffer, int offset, int count)
    {
        progress.Erase();

        // An abandoned read may finish later, and so must not hold the caller's buffer.
        var own = new byte[count];
        Task<int> read = Task.Run(() => source.Read(own, 0, count), CancellationToken.None);
        try
        {
            Task.WaitAny([read], interruption);
        }
        catch (OperationCanceledException)
        {
            WasCutShort = true;
            throw new SimulationException("the run was interrupted while the program waited for input");
        }

        int length = read.GetAwaiter().GetResult();
        own.AsSpan(0, length).CopyTo(buffer.AsSpan(offset));
        return length;
    }
}

/// <summary>Output that shares a terminal with the progress line, which gives way to it.</summary>
internal sealed class GuestOutput(Stream sink, ProgressLine progress) : GuestStream
{
    public override bool CanWrite => true;

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (buffer.IsEmpty) return;
        progress.GiveWay(endsLine: buffer[^1] == '\n');
        sink.Write(buffer);
    }

    public override void Flush() => sink.Flush();
}
