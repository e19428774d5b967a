using Cohsim.Guest.Execution;

namespace Cohsim.Machines.Cores;

/// <summary>
/// Decoded lines of code, shared by all cores. One is reused only if its bytes are those that the core's own cache
/// delivered, so changed code needs no invalidation here.
/// </summary>
internal sealed class CodeCache
{
    private readonly CodeLine?[] _lines = new CodeLine?[1 << 15];

    public CodeLine Decode(Hart hart, long line, ReadOnlySpan<byte> bytes)
    {
        ref CodeLine? known = ref _lines[(line ^ (line >> 40)) & (_lines.Length - 1)];
        return known is not null && bytes.SequenceEqual(known.Bytes) ? known : known = hart.Decode(bytes);
    }
}
