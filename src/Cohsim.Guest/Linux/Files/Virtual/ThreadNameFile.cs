using System.Text;

namespace Cohsim.Guest.Linux.Files;

/// <summary>A thread's <c>comm</c> in <c>/proc</c>, through which the C library names any thread but the caller.</summary>
internal sealed class ThreadNameFile(IProcessFacts process, int thread)
    : Node(NodeKind.File, Volume.Kernel, Rights.AllRead | Rights.Write)
{
    public override long Read(long offset, Span<byte> bytes) =>
        FixedFile.Copy(Encoding.Latin1.GetBytes(process.NameOf(thread) + "\n"), offset, bytes);

    public override long Write(long offset, ReadOnlySpan<byte> bytes)
    {
        string name = Encoding.Latin1.GetString(bytes[..Math.Min(bytes.Length, IProcessFacts.NameBytes)]).Split('\0')[0];
        return process.Rename(thread, name) ? bytes.Length : -Errno.ESRCH;
    }

    /// <summary>Opening with O_TRUNC succeeds and keeps the name.</summary>
    public override void Resize(long size)
    {
    }
}
