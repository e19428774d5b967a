namespace Cohsim.Guest.Linux.Files;

/// <summary>The type of a file, numbered as in a directory entry and in the top bits of a mode.</summary>
internal enum NodeKind
{
    Anonymous = 0,
    Pipe = 1,
    CharacterDevice = 2,
    Directory = 4,
    BlockDevice = 6,
    File = 8,
    Link = 10,
    Socket = 12,
}

/// <summary>What holds a file. Neither a rename nor a hard link crosses from one to another.</summary>
internal enum Volume
{
    Host = 1,
    Memory = 2,
    Kernel = 3,
}

/// <summary>Bits of a mode. The guest owns every file, so only the owner's rights count.</summary>
internal static class Rights
{
    public const int Read = 0b100_000_000, Write = 0b010_000_000, Execute = 0b001_000_000;

    public const int AllRead = 0b100_100_100, AllReadWrite = 0b110_110_110, AllReadExecute = 0b101_101_101;
    public const int All = 0b111_111_111, Sticky = 0b1_000_000_000, Settable = 0b111_111_111_111;
}

/// <summary>A file of any kind, whatever its names: an inode. Its operations never wait; they answer EAGAIN.</summary>
internal abstract class Node(NodeKind kind, Volume volume, int permissions)
{
    private static readonly TimeSpec Epoch = TimeSpec.WallClock(0);

    private LockHolders? _locks;

    public NodeKind Kind => kind;

    public Volume Volume => volume;

    public int Permissions { get; protected set; } = permissions;

    public int Mode => ((int)kind << 12) | Permissions;

    /// <summary>0 until the guest first asks.</summary>
    public long Inode { get; set; }

    public TimeSpec Accessed { get; set; } = Epoch;

    public TimeSpec Modified { get; set; } = Epoch;

    public TimeSpec Changed { get; set; } = Epoch;

    /// <summary>How many names it has.</summary>
    public int Links { get; set; } = 1;

    public LockHolders Locks => _locks ??= new();

    public virtual long Size => 0;

    /// <summary>A device's major number times 256, plus its minor number.</summary>
    public virtual int DeviceNumber => 0;

    public virtual bool IsReadOnly => false;

    public virtual bool IsSeekable => true;

    /// <summary>Woken whenever <see cref="Ready"/> may have changed; null for a file that is always ready.</summary>
    public virtual WaitQueue? Waiters => null;

    public virtual PollEvents Ready(OpenFile file) => PollEvents.Readable | PollEvents.Writable;

    /// <returns>What to read, write and close: this node, unless each opener gets contents of its own.</returns>
    public virtual Node Open(bool read, bool write) => this;

    public virtual void Close(bool read, bool write)
    {
    }

    /// <returns>The number of bytes, or a negated error.</returns>
    public virtual long Read(long offset, Span<byte> bytes) => -Errno.EINVAL;

    /// <returns>The number of bytes, or a negated error.</returns>
    public virtual long Write(long offset, ReadOnlySpan<byte> bytes) => -Errno.EINVAL;

    public virtual void Resize(long size) => throw new ErrnoException(Errno.EINVAL);

    public virtual void Flush()
    {
    }

    public virtual void ChangePermissions(int value) =>
        Permissions = volume == Volume.Kernel ? throw new ErrnoException(Errno.EPERM) : value;

    /// <summary>Why the guest lacks these <see cref="Rights"/>, if it does.</summary>
    public Errno Denies(int rights) =>
        (rights & Rights.Write) != 0 && IsReadOnly ? Errno.EROFS : (Permissions & rights) != rights ? Errno.EACCES : Errno.None;

    public void Touch(long now) => Modified = Changed = TimeSpec.WallClock(now);
}
