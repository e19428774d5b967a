using System.Runtime.InteropServices;

namespace Cohsim.Machines;

/// <summary>Passes a program's output on a line at a time, so that other programs' lines do not break into its own.</summary>
internal sealed class WholeLines(Stream sink) : GuestStream
{
    /// <summary>Output need not be text, so no more than this is held back.</summary>
    private const int LongestLine = 1 << 20;

    private readonly List<byte> _held = [];

    public override bool CanWrite => true;

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        int whole = buffer.LastIndexOf((byte)'\n') + 1;
        _held.AddRange(buffer[..whole]);
        if (whole > 0) Release();
        _held.AddRange(buffer[whole..]);
        if (_held.Count >= LongestLine) Release();
    }

    /// <summary>Passes on what is held, though it may end no line.</summary>
    public void Release()
    {
        if (_held.Count == 0) return;
        try
        {
            sink.Write(CollectionsMarshal.AsSpan(_held));
            sink.Flush();
        }
        finally
        {
            _held.Clear();
        }
    }
}
