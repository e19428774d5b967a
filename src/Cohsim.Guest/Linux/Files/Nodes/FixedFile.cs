namespace Cohsim.Guest.Linux.Files;

/// <summary>A read-only file with given contents: the program itself.</summary>
internal sealed class FixedFile(ReadOnlyMemory<byte> contents) : Node(NodeKind.File, Volume.Kernel, Rights.AllReadExecute)
{
    public override long Size => contents.Length;

    public override bool IsReadOnly => true;

    public static int Copy(ReadOnlySpan<byte> contents, long offset, Span<byte> bytes)
    {
        if (offset >= contents.Length) return 0;
        int count = Math.Min(bytes.Length, contents.Length - (int)offset);
        contents.Slice((int)offset, count).CopyTo(bytes);
        return count;
    }

    public override long Read(long offset, Span<byte> bytes) => Copy(contents.Span, offset, bytes);
}
