namespace Cohsim.Guest.Linux;

/// <summary>The <c>RLIMIT_</c> numbers that do not start unlimited or that the kernel acts on.</summary>
internal enum Resource
{
    Stack = 3,
    CoreFile = 4,
    Threads = 6,
    Descriptors = 7,
    AddressSpace = 9,
    PendingSignals = 11,
    Nice = 13,
    RealTimePriority = 14,
}

/// <summary>The guest's <c>struct rlimit</c>.</summary>
internal readonly record struct Limit(ulong Soft, ulong Hard);

internal sealed class ResourceLimits
{
    public const int Count = 16;
    public const ulong UsualStack = 8 << 20, Unlimited = ulong.MaxValue;

    private readonly Limit[] _limits = [.. Enumerable.Range(0, Count).Select(resource => (Resource)resource switch
    {
        Resource.Stack => new Limit(UsualStack, Unlimited),
        Resource.CoreFile => new(0, Unlimited),
        Resource.Threads => new(GuestProcess.MostThreads, GuestProcess.MostThreads),
        Resource.Descriptors => new(1024, 4096),
        Resource.PendingSignals => new(4096, 4096),
        Resource.Nice or Resource.RealTimePriority => new(0, 0),
        _ => new(Unlimited, Unlimited),
    })];

    public Limit this[Resource resource]
    {
        get => _limits[(int)resource];
        set => _limits[(int)resource] = value;
    }
}
