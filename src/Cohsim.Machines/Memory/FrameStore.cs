using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cohsim.Guest.Linux;

namespace Cohsim.Machines.Memory;

/// <summary>
/// The bytes of the frames in use. One that holds only zeros takes no room. A freed frame's address is never used
/// again, so its lines may linger in caches: here they read as zero, and writing them does nothing.
/// </summary>
internal sealed class FrameStore
{
    private const int MostSpares = 1024;

    private static readonly byte[] Zeros = new byte[IHardware.PageBytes];

    private readonly Dictionary<ulong, byte[]> _frames = [];
    private readonly Stack<byte[]> _spares = new();

    /// <summary>The size of a frame as a power of two, up to a page's. It may be set only before the first is added.</summary>
    public int FrameShift { get; set; } = IHardware.PageShift;

    private ulong OffsetMask => (1UL << FrameShift) - 1;

    public void Add(ulong frame, ReadOnlySpan<byte> contents)
    {
        _frames.Add(frame >> FrameShift, Zeros);
        if (!contents.IsEmpty) Write(frame, contents);
    }

    public void Remove(ulong frame)
    {
        if (_frames.Remove(frame >> FrameShift, out byte[]? bytes) && bytes != Zeros && _spares.Count < MostSpares)
            _spares.Push(bytes);
    }

    public bool Holds(ulong address) => _frames.ContainsKey(address >> FrameShift);

    public ReadOnlySpan<byte> Read(ulong address, int size) =>
        (_frames.TryGetValue(address >> FrameShift, out byte[]? bytes) ? bytes : Zeros)
            .AsSpan((int)(address & OffsetMask), size);

    public void Write(ulong address, ReadOnlySpan<byte> data)
    {
        ref byte[] bytes = ref CollectionsMarshal.GetValueRefOrNullRef(_frames, address >> FrameShift);
        if (Unsafe.IsNullRef(ref bytes)) return;
        if (bytes == Zeros)
        {
            // Pinned arrays are not copied from one generation to the next.
            bytes = _spares.TryPop(out byte[]? spare)
                ? spare
                : GC.AllocateUninitializedArray<byte>(1 << FrameShift, pinned: true);
            Array.Clear(bytes);
        }

        data.CopyTo(bytes.AsSpan((int)(address & OffsetMask)));
    }
}
