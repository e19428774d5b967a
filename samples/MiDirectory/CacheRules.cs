using Cohsim.Protocols;
using static MiDirectory.CacheState;

namespace MiDirectory;

/// <summary>All that a cache knows of a line. Zero must mean that it does not have it.</summary>
internal enum CacheState : byte
{
    I,
    M,

    /// <summary>Sent Get; waiting for the data.</summary>
    IM_D,

    /// <summary>Sent Put; keeps the data until the home acknowledges.</summary>
    MI_A,

    /// <summary>Sent Put, and was then recalled; waiting for the home to acknowledge.</summary>
    II_A,
}

/// <summary>The cache's table. Each rule is about one line, and acts only through its context, here <c>cache</c>.</summary>
internal readonly struct CacheRules : ICacheRules<CacheState>
{
    public Permission PermissionOf(in CacheState line) => line == M ? Permission.Write : Permission.None;

    public bool IsAbsent(in CacheState line) => line == I;

    // Hits never come here, and Cohsim holds an access back while its line is asked for or being evicted.
    public void OnAccess<TCache>(ref TCache cache, ref CacheState line, bool write)
        where TCache : struct, ICacheContext
    {
        if (line != I) cache.NoRule();
        cache.Send(NodeId.Home, Message.Of(Kind.Get));
        line = IM_D;
    }

    // Nor is a line evicted while an access waits for it.
    public void OnEvict<TCache>(ref TCache cache, ref CacheState line)
        where TCache : struct, ICacheContext
    {
        if (line != M) cache.NoRule();
        cache.SendData(NodeId.Home, Message.Of(Kind.Put));
        line = MI_A;
    }

    public void OnMessage<TCache>(ref TCache cache, ref CacheState line, Message message)
        where TCache : struct, ICacheContext
    {
        switch ((Kind)message.Kind, line)
        {
            case (Kind.Data, IM_D):
                cache.TakeData();
                cache.Complete(); // the core's load or store happens here
                line = M;
                break;

            case (Kind.Recall, M):
                cache.SendData(NodeId.Home, Message.Of(Kind.Data));
                line = I;
                break;

            // The recall crossed our Put. The home serves no request until we answer, so we answer from the evicted copy.
            case (Kind.Recall, MI_A):
                cache.SendData(NodeId.Home, Message.Of(Kind.Data));
                line = II_A;
                break;

            // The recall overtook the data that makes us the owner.
            case (Kind.Recall, IM_D):
                cache.Stall();
                break;

            case (Kind.PutAck, MI_A or II_A):
                line = I;
                break;

            default:
                cache.NoRule();
                break;
        }
    }
}
