namespace Cohsim.Guest.Linux.Memory;

/// <summary>
/// The process's memory, paged on demand. Cores cache translations, so whatever takes a frame or a right from a
/// resident page is for boundaries only.
/// </summary>
internal sealed class AddressSpace(IHardware hardware) : IDisposable
{
    /// <summary>Linux's <c>vm.mmap_min_addr</c>, which keeps null pointers faulting.</summary>
    public const ulong Lowest = 0x1_0000;

    public const ulong StackTop = PageTable.Limit - Page.Bytes;
    public const ulong LargestStack = 64UL << 30;
    public const string StackLabel = "[stack]";

    private const ulong MappingCeiling = StackTop - LargestStack - (1 << 20);

    private readonly PageTable _pages = new(hardware);
    private readonly Dictionary<ulong, byte[]> _cleanCopies = [];
    private readonly byte[] _scratch = new byte[Page.Bytes];

    public MappingList Mappings { get; } = new(hardware);

    public MemoryMarks Marks { get; } = new(hardware);

    public long ResidentBytes { get; private set; }

    public long PeakResidentBytes { get; private set; }

    public long PageFaults { get; private set; }

    public Page this[ulong address] => _pages[address];

    public IEnumerable<ulong> Resident(ulong start, ulong end) => _pages.Resident(start, end);

    /// <inheritdoc cref="IKernel.Translate"/>
    public PageRights Translate(int processor, ulong address, PageRights needed, out ulong physical)
    {
        Page page = _pages[address];
        if (!page.IsResident)
        {
            physical = 0;
            if (Mappings.At(address) is not { } mapping) return PageRights.None;
            if ((mapping.Rights & needed) != needed) return mapping.Rights;
            page = Fill(processor, mapping, Page.Floor(address));
        }

        physical = page.Frame | (address & Page.OffsetMask);
        return page.Rights;
    }

    /// <summary>Gives a page of a mapping its first contents, before any processor has run.</summary>
    public void Preload(ulong address, ReadOnlySpan<byte> contents) =>
        Install(0, address, Mappings.At(address)!.Rights, contents);

    /// <summary>What a page that shares a writable file held when it last agreed with the file.</summary>
    public byte[]? CleanCopy(ulong frame) => _cleanCopies.GetValueOrDefault(frame);

    /// <summary>A free range: the one hinted at, or else the highest.</summary>
    public ulong? FindFree(ulong length, ulong hint = 0) =>
        hint >= Lowest && hint < MappingCeiling && length <= MappingCeiling - hint && Mappings.IsFree(hint, hint + length)
            ? hint
            : Mappings.FindFree(length, Lowest, MappingCeiling);

    /// <summary>At a boundary, unless the range is free.</summary>
    public void Map(Mapping mapping)
    {
        Discard(mapping.Start, mapping.End);
        Mappings.Put(mapping);
        Marks.Mark(mapping.Start, mapping.End, mapping.Label == StackLabel ? MemoryUse.Private : MemoryUse.Shared);
    }

    /// <summary>At a boundary.</summary>
    public void Unmap(ulong start, ulong end)
    {
        Discard(start, end);
        Mappings.Remove(start, end);
        Marks.Mark(start, end, MemoryUse.Shared);
    }

    /// <summary>At a boundary: pages lose their frames, and get their first contents again when next touched.</summary>
    public void Discard(ulong start, ulong end)
    {
        long before = ResidentBytes;
        foreach (ulong address in _pages.Resident(start, end))
        {
            ulong frame = _pages[address].Frame;
            if (_cleanCopies.Remove(frame)) hardware.ChargeMemory(-IHardware.PageBytes);
            hardware.FreeFrame(frame);
            _pages[address] = default;
            ResidentBytes -= IHardware.PageBytes;
        }

        if (ResidentBytes != before) hardware.ForgetTranslations();
    }

    /// <summary>At a boundary, unless rights are only added.</summary>
    public void Protect(ulong start, ulong end, PageRights rights)
    {
        foreach (Mapping part in Mappings.Within(start, end)) Mappings.Put(part with { Rights = rights });
        PageRights lost = PageRights.None;
        foreach (ulong address in _pages.Resident(start, end))
        {
            lost |= _pages[address].Rights & ~rights;
            _pages[address] = new(_pages[address].Frame, rights);
        }

        if (lost != PageRights.None) hardware.ForgetTranslations();
    }

    /// <summary>At a boundary: moves the frames of a range to another that has none.</summary>
    public void MoveFrames(ulong start, ulong end, ulong target)
    {
        foreach (ulong address in _pages.Resident(start, end))
            (_pages[target + (address - start)], _pages[address]) = (_pages[address], default);
        hardware.ForgetTranslations();
    }

    /// <summary>Extends the first thread's stack downwards to a size, if nothing is in the way.</summary>
    public void GrowStack(ulong size)
    {
        ulong start = StackTop - Page.Floor(Math.Min(size, LargestStack));
        if (Mappings.All.FirstOrDefault(mapping => mapping.Label == StackLabel) is { } stack
            && start < stack.Start && Mappings.IsFree(start, stack.Start))
        {
            Mappings.Put(stack with { Start = start });
            Marks.Mark(start, stack.Start, MemoryUse.Private);
        }
    }

    /// <summary>The text of <c>/proc/self/maps</c>.</summary>
    public string Describe() => string.Concat(Mappings.All.Select(mapping =>
    {
        char Flag(PageRights right, char letter) => mapping.Rights.HasFlag(right) ? letter : '-';
        string line = $"{mapping.Start:x8}-{mapping.End:x8} {Flag(PageRights.Read, 'r')}{Flag(PageRights.Write, 'w')}"
            + $"{Flag(PageRights.Execute, 'x')}{(mapping.IsShared ? 's' : 'p')} {mapping.Offset:x8} 00:00 0 ";
        return mapping.Name == "" ? $"{line}\n" : $"{line,-73}{mapping.Name}\n";
    }));

    public void Dispose() => Mappings.Remove(0, PageTable.Limit);

    /// <returns>No page if it lies past the end of its file.</returns>
    private Page Fill(int processor, Mapping mapping, ulong address)
    {
        if (mapping.File is not { Contents: var file }) return Install(processor, address, mapping.Rights, []);
        if (mapping.OffsetOf(address) >= file.Length) return default;
        Span<byte> contents = _scratch.AsSpan(0, file.Read(mapping.OffsetOf(address), _scratch));
        Page page = Install(processor, address, mapping.Rights, contents);
        if (mapping.IsShared && file.IsWritable)
        {
            hardware.ChargeMemory(IHardware.PageBytes);
            contents.CopyTo(_cleanCopies[page.Frame] = new byte[Page.Bytes]);
        }

        return page;
    }

    private Page Install(int processor, ulong address, PageRights rights, ReadOnlySpan<byte> contents)
    {
        PageFaults++;
        ResidentBytes += IHardware.PageBytes;
        PeakResidentBytes = Math.Max(PeakResidentBytes, ResidentBytes);
        return _pages[address] = new(hardware.AllocateFrame(processor, contents), rights);
    }
}
