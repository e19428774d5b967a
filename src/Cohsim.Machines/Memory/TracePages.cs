using System.Runtime.InteropServices;

namespace Cohsim.Machines.Memory;

/// <summary>
/// The home of each page of a trace. A program's page gets a frame whose address tells its home; a trace's addresses
/// are not ours to choose, so the home is looked up.
/// </summary>
internal sealed class TracePages(int tiles, bool firstTouch)
{
    private readonly Dictionary<long, (int Home, int Index)> _places = [];
    private readonly int[] _pagesAt = new int[tiles];

    /// <summary>A touched page's home, and how many pages that home had before it.</summary>
    public (int Home, int Index) this[long page] => _places[page];

    public void Touch(long page, int toucher)
    {
        ref (int, int) place = ref CollectionsMarshal.GetValueRefOrAddDefault(_places, page, out bool known);
        if (known) return;
        int home = firstTouch ? toucher : (_places.Count - 1) % tiles;
        place = (home, _pagesAt[home]++);
    }
}
