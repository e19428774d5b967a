using System.Text;

namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// A text of <c>/proc</c> or <c>/sys</c>. Each reader sees it as it was when that reader last began at the start.
/// </summary>
internal sealed class GeneratedFile(Func<string> text) : Node(NodeKind.File, Volume.Kernel, Rights.AllRead)
{
    private byte[]? _snapshot;

    /// <summary>The entry for a file of one line that never changes.</summary>
    public static Func<Node> Line<T>(T value) => () => new GeneratedFile(() => $"{value}\n");

    public static Func<Node> Of(Func<string> text) => () => new GeneratedFile(text);

    public override Node Open(bool read, bool write) => new GeneratedFile(text);

    public override long Read(long offset, Span<byte> bytes)
    {
        if (offset == 0 || _snapshot is null) _snapshot = Encoding.UTF8.GetBytes(text());
        return FixedFile.Copy(_snapshot, offset, bytes);
    }
}
