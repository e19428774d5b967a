using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>A plug-in's cache rules, whose exceptions and breaches of the contract become errors that name the rule.</summary>
internal readonly struct GuardedCacheRules<TRules, TLine>(TRules rules, PluginProtocol protocol) : ICacheRules<TLine>
    where TRules : struct, ICacheRules<TLine>
    where TLine : unmanaged
{
    private enum Event { Read, Write, Eviction, Message }

    // Hosts ask only about the default state and those that rules leave, which have all been asked about under guard.
    public Permission PermissionOf(in TLine line) => rules.PermissionOf(in line);

    public bool IsAbsent(in TLine line) => rules.IsAbsent(in line);

    public void OnAccess<TCache>(ref TCache cache, ref TLine line, bool write)
        where TCache : struct, ICacheContext => Run(ref cache, ref line, write ? Event.Write : Event.Read, default);

    public void OnEvict<TCache>(ref TCache cache, ref TLine line)
        where TCache : struct, ICacheContext => Run(ref cache, ref line, Event.Eviction, default);

    public void OnMessage<TCache>(ref TCache cache, ref TLine line, Message message)
        where TCache : struct, ICacheContext => Run(ref cache, ref line, Event.Message, message);

    private void Run<TCache>(ref TCache cache, ref TLine line, Event trigger, Message message)
        where TCache : struct, ICacheContext
    {
        TLine before = line;
        GuardedCache<TCache> guard = new(cache, protocol);
        try
        {
            if (trigger == Event.Message) rules.OnMessage(ref guard, ref line, message);
            else if (trigger == Event.Eviction) rules.OnEvict(ref guard, ref line);
            else rules.OnAccess(ref guard, ref line, trigger == Event.Write);
            CheckState(line);
        }
        catch (Exception problem) when (!guard.Conduct.InHost)
        {
            string cause = trigger switch
            {
                Event.Read => "a read",
                Event.Write => "a write",
                Event.Eviction => "an eviction",
                _ => Conduct.Describe(protocol, message),
            };
            throw Conduct.Failure(protocol, problem, $"a cache in state {before}, on {cause},");
        }

        cache = guard.Host;
    }

    private void CheckState(TLine line)
    {
        Permission permission = rules.PermissionOf(in line);
        if (permission > Permission.Write)
            throw new BreachException($"goes to {line}, whose permission {permission} does not exist");
        if (rules.IsAbsent(in line) && permission != Permission.None)
            throw new BreachException($"goes to {line}, which is absent and yet has the permission {permission}");
    }
}

/// <summary>As <see cref="GuardedCacheRules{TRules, TLine}"/>, for the homes.</summary>
internal readonly struct GuardedHomeRules<TRules, TEntry>(TRules rules, PluginProtocol protocol) : IHomeRules<TEntry>
    where TRules : struct, IHomeRules<TEntry>
    where TEntry : unmanaged
{
    public bool IsIdle(in TEntry entry) => rules.IsIdle(in entry);

    public bool IsBusy(in TEntry entry) => rules.IsBusy(in entry);

    public void OnMessage<THome>(ref THome home, ref TEntry entry, Message message)
        where THome : struct, IHomeContext => Run(ref home, ref entry, message);

    public void OnRecall<THome>(ref THome home, ref TEntry entry)
        where THome : struct, IHomeContext => Run(ref home, ref entry, null);

    private void Run<THome>(ref THome home, ref TEntry entry, Message? incoming)
        where THome : struct, IHomeContext
    {
        TEntry before = entry;
        GuardedHome<THome> guard = new(home, protocol);
        try
        {
            if (incoming is { } message) rules.OnMessage(ref guard, ref entry, message);
            else rules.OnRecall(ref guard, ref entry);
            CheckState(entry, guard.Sharers);
            if (incoming is { } cause && rules.IsIdle(in before) && !rules.IsIdle(in entry)
                && guard.Conduct.KindOf(cause) is { Role: not MessageRole.Request, ReturnsAs: null })
            {
                throw new BreachException($"goes to {entry}; only a message with the role Request may end an idle state");
            }
        }
        catch (Exception problem) when (!guard.Conduct.InHost)
        {
            string cause = incoming is { } message ? Conduct.Describe(protocol, message) : "a recall";
            throw Conduct.Failure(protocol, problem, $"a home in state {before}, on {cause},");
        }

        home = guard.Host;
    }

    private void CheckState(TEntry entry, NodeSet sharers)
    {
        (bool idle, bool busy) = (rules.IsIdle(in entry), rules.IsBusy(in entry));
        if (idle && (busy || sharers.Count > 0))
            throw new BreachException($"goes to {entry}, which is idle and yet {(busy ? "busy" : "has sharers")}");
    }
}
