using System.Runtime.CompilerServices;
using Cohsim.Engine;

namespace Cohsim.Verification.Search;

/// <summary>A list that grows without copying, so that its size is all the memory it ever needs.</summary>
internal sealed class PagedList<T>
    where T : unmanaged
{
    private const int Shift = 12, PageLength = 1 << Shift;

    private T[][] _pages = new T[4][];

    public long Count { get; private set; }

    public long Bytes => Count * Unsafe.SizeOf<T>();

    public T this[long index] => _pages[index >> Shift][index & (PageLength - 1)];

    public void Expect(long index) => HostCache.Prefetch(ref _pages[index >> Shift][index & (PageLength - 1)]);

    public void Add(T item)
    {
        int page = (int)(Count >> Shift), at = (int)(Count++ & (PageLength - 1));
        if (at == 0)
        {
            if (page == _pages.Length) Array.Resize(ref _pages, 2 * page);
            _pages[page] = GC.AllocateUninitializedArray<T>(PageLength);
        }

        _pages[page][at] = item;
    }
}
