namespace Cohsim.Protocols;

/// <summary>What a core may do with its copy of a line.</summary>
public enum Permission : byte
{
    None,
    Read,

    /// <summary>The only copy, but clean: a write goes through the rules, which complete it without a message.</summary>
    Exclusive,
    Write,
}

/// <summary>The half of a protocol that runs at a node's outermost private cache.</summary>
/// <typeparam name="TLine">The state of one line. Its default value is that of a line which the cache does not hold.</typeparam>
public interface ICacheRules<TLine>
    where TLine : unmanaged
{
    Permission PermissionOf(in TLine line);

    /// <summary>Whether the cache may forget the line.</summary>
    bool IsAbsent(in TLine line);

    /// <summary>The core needs more permission than it has. Atomic operations are writes.</summary>
    void OnAccess<TCache>(ref TCache cache, ref TLine line, bool write)
        where TCache : struct, ICacheContext;

    /// <summary>The line must make room. It waits in a write-back buffer until it is absent.</summary>
    void OnEvict<TCache>(ref TCache cache, ref TLine line)
        where TCache : struct, ICacheContext;

    void OnMessage<TCache>(ref TCache cache, ref TLine line, Message message)
        where TCache : struct, ICacheContext;
}
