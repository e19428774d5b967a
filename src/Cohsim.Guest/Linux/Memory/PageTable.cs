namespace Cohsim.Guest.Linux.Memory;

/// <summary>The resident pages: a three-level radix tree whose nodes appear when first needed.</summary>
internal sealed class PageTable(IHardware hardware)
{
    /// <summary>The end of user space, as under Sv48 paging.</summary>
    public const ulong Limit = 1UL << 47;

    private const int LeafShift = 21, BranchShift = 33;
    private const int LeafEntries = 1 << (LeafShift - IHardware.PageShift), BranchEntries = 1 << (BranchShift - LeafShift);

    private readonly Page[]?[]?[] _root = new Page[]?[Limit >> BranchShift][];

    public Page this[ulong address]
    {
        get => address < Limit && _root[address >> BranchShift]?[InBranch(address)] is { } leaf ? leaf[InLeaf(address)] : default;
        set
        {
            Page[]?[] branch = _root[address >> BranchShift] ??= NewNode<Page[]?>(BranchEntries);
            (branch[InBranch(address)] ??= NewNode<Page>(LeafEntries))[InLeaf(address)] = value;
        }
    }

    /// <summary>The addresses of the resident pages in a range, rising. The table may change between them.</summary>
    public IEnumerable<ulong> Resident(ulong start, ulong end)
    {
        for (ulong address = start; address < end;)
        {
            int absent = _root[address >> BranchShift] is not { } branch ? BranchShift
                : branch[InBranch(address)] is null ? LeafShift
                : IHardware.PageShift;
            if (absent == IHardware.PageShift && this[address].IsResident) yield return address;
            address = ((address >> absent) + 1) << absent;
        }
    }

    private static int InBranch(ulong address) => (int)(address >> LeafShift) & (BranchEntries - 1);

    private static int InLeaf(ulong address) => (int)(address >> IHardware.PageShift) & (LeafEntries - 1);

    private T[] NewNode<T>(int entries)
    {
        hardware.ChargeMemory(entries * sizeof(ulong));
        return new T[entries];
    }
}

/// <summary>An entry of the page table. The default is a page with no frame.</summary>
internal readonly struct Page(ulong frame, PageRights rights)
{
    public const ulong Bytes = IHardware.PageBytes;
    public const ulong OffsetMask = Bytes - 1;

    private const ulong RightsMask = 7, ResidentBit = 8;

    private readonly ulong _bits = frame | (ulong)rights | ResidentBit;

    public bool IsResident => _bits != 0;

    public ulong Frame => _bits & ~OffsetMask;

    public PageRights Rights => (PageRights)(_bits & RightsMask);

    public static ulong Floor(ulong address) => address & ~OffsetMask;

    public static ulong Ceiling(ulong address) => Floor(address + OffsetMask);

    public static bool IsAligned(ulong address) => (address & OffsetMask) == 0;
}
