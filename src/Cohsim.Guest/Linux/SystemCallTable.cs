namespace Cohsim.Guest.Linux;

/// <summary>Carries out a system call.</summary>
/// <returns>The result, or a negated <see cref="Errno"/>.</returns>
internal delegate KernelTask<long> SystemCallHandler(SystemCall call);

/// <summary>
/// The calls that the kernel has, by their names in Linux's <c>unistd.h</c>. Numbers belong to an architecture.
/// </summary>
internal sealed class SystemCallTable
{
    private readonly Dictionary<string, SystemCallHandler> _handlers = [];

    public IReadOnlyCollection<string> Names => _handlers.Keys;

    /// <param name="name">Such as <c>openat</c>, <c>newfstatat</c> or <c>pread64</c>.</param>
    /// <param name="handler">One that never waits need not be <c>async</c>: a <c>long</c> converts to its task.</param>
    public void Add(string name, SystemCallHandler handler) => _handlers.Add(name, handler);

    /// <summary>Replaces a call's handler, if it has one, with another that uses it.</summary>
    public void Wrap(string name, Func<SystemCallHandler, SystemCallHandler> wrap)
    {
        if (Find(name) is { } inner) _handlers[name] = wrap(inner);
    }

    public SystemCallHandler? Find(string name) => _handlers.GetValueOrDefault(name);
}
