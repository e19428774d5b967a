using Cohsim.Engine;

namespace Cohsim.Machines.Traces;

/// <summary>The bytes of a file or a pipe. Whatever may block waits on another thread, so that Ctrl-C can end the wait.</summary>
internal sealed class SourceStream : ForwardStream
{
    private readonly string _name;
    private readonly Stream _source;
    private readonly bool _ownsSource;
    private readonly CancellationToken _cancellation;

    // An abandoned read may finish later, and so must not hold the caller's buffer.
    private byte[]? _own;

    /// <param name="name">A path, or what to call <paramref name="open"/> in messages.</param>
    /// <param name="open">A stream that the caller owns, or null to open the path.</param>
    /// <param name="cancellation">Ends any read.</param>
    public SourceStream(string name, Stream? open, CancellationToken cancellation)
    {
        (_name, _ownsSource, _cancellation) = (name, open is null, cancellation);
        if (open is null && Directory.Exists(name))
            throw new InputException($"cannot read the trace '{name}': it is a directory");
        try
        {
            _source = open ?? Await(() => new FileStream(name, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0));
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw InputFile.Unreadable(name, "trace", problem);
        }
    }

    public override int Read(Span<byte> buffer)
    {
        _cancellation.ThrowIfCancellationRequested();
        try
        {
            return _source.CanSeek || !_cancellation.CanBeCanceled ? _source.Read(buffer) : ReadAside(buffer);
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw new InputException($"cannot read the trace '{_name}': {HostPath.Reason(problem)}", problem);
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && _ownsSource) _source.Dispose();
        base.Dispose(disposing);
    }

    private int ReadAside(Span<byte> buffer)
    {
        byte[] own = _own ??= new byte[1 << 16];
        int wanted = Math.Min(buffer.Length, own.Length), count = Await(() => _source.Read(own, 0, wanted));
        own.AsSpan(0, count).CopyTo(buffer);

        // Ctrl-C also ends the program that writes the pipe, which is no end of the trace.
        _cancellation.ThrowIfCancellationRequested();
        return count;
    }

    private T Await<T>(Func<T> work)
    {
        if (!_cancellation.CanBeCanceled) return work();
        Task<T> task = Task.Run(work, CancellationToken.None);
        Task.WaitAny([task], _cancellation);
        return task.GetAwaiter().GetResult();
    }
}
