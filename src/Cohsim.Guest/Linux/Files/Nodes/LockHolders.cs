namespace Cohsim.Guest.Linux.Files;

/// <summary>The <c>flock</c> locks on one file. They order the guest's own open files and never reach the host.</summary>
internal sealed class LockHolders
{
    private readonly HashSet<OpenFile> _holders = [];
    private bool _exclusive;

    public WaitQueue Waiters { get; } = new();

    public bool TryTake(OpenFile file, bool exclusive)
    {
        if (_holders.Count > 0 && (exclusive || _exclusive)) return false;
        _holders.Add(file);
        _exclusive = exclusive;
        return true;
    }

    public void Release(OpenFile file)
    {
        if (_holders.Remove(file)) Waiters.WakeAll();
    }
}
