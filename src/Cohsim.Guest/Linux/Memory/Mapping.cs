namespace Cohsim.Guest.Linux.Memory;

/// <summary>A run of whole pages with the same rights and origin.</summary>
internal sealed record Mapping(ulong Start, ulong End, PageRights Rights)
{
    /// <summary>Where the pages' first contents come from; null for zeros.</summary>
    public MappedFile? File { get; init; }

    /// <summary>The offset in the file of <see cref="Start"/>.</summary>
    public long Offset { get; init; }

    public bool IsShared { get; init; }

    /// <summary>What <c>/proc/self/maps</c> calls an anonymous mapping, such as <c>[heap]</c>.</summary>
    public string Label { get; init; } = "";

    public bool SharesFile => IsShared && File is not null;

    public string Name => File?.Contents.Path ?? Label;

    public bool Shares(object? identity) => SharesFile && File!.Contents.Identity == identity;

    public long OffsetOf(ulong address) => File is null ? 0 : Offset + (long)(address - Start);

    /// <summary>The part that lies within a range.</summary>
    public Mapping Clip(ulong start, ulong end) =>
        this with { Start = Math.Max(Start, start), End = Math.Min(End, end), Offset = OffsetOf(Math.Max(Start, start)) };

    public bool IsContinuedBy(Mapping next) =>
        End == next.Start && Rights == next.Rights && File == next.File && IsShared == next.IsShared && Label == next.Label
        && OffsetOf(End) == next.Offset;
}

/// <summary>Keeps a file open for as long as any piece of a mapping uses it.</summary>
internal sealed class MappedFile(IMappableFile contents)
{
    private int _users;

    public IMappableFile Contents => contents;

    public void Retain() => _users++;

    public void Release()
    {
        if (--_users == 0) contents.Dispose();
    }
}
