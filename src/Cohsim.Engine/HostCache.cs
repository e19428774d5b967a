using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Cohsim.Engine;

/// <summary>Hints to the cache of the computer that runs the simulation. They read nothing and change no result.</summary>
internal static class HostCache
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch<T>(ref T place)
        where T : unmanaged
    {
        if (Sse.IsSupported) Sse.Prefetch0(Unsafe.AsPointer(ref place));
    }
}
