using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Directories;

namespace Cohsim.Tests.Plugins;

/// <summary>dir-msi under another name, with a setting of its own.</summary>
public class Borrowed : Protocol
{
    private static readonly Setting<bool> Exclusive = Setting.Flag("mine.exclusive", false, "Whether to be dir-mesi.");

    public override string Name => "mine";

    public override string Summary => "A user's own.";

    public override ProtocolTraits Traits => DirectoryProtocol.Msi.Traits;

    public override IReadOnlyList<Setting> Settings => [Exclusive];

    public override void Bind(Settings settings, IProtocolHost host) =>
        (settings.Get(Exclusive) ? DirectoryProtocol.Mesi : DirectoryProtocol.Msi).Bind(settings, host);
}

public class FailsToConstruct : Borrowed
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public FailsToConstruct() => throw new InvalidOperationException("Not today.");
}

public class NeedsArguments(string name) : Borrowed
{
    public override string Name => name;
}

/// <summary>Its caches throw when asked for a line.</summary>
public class ThrowsInRule : Borrowed
{
    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<Unfinished<byte>, byte>(new(throws: true));
        host.Homes<HomeRules, HomeEntry>(new(exclusive: false, SharerEncoding.From(settings)));
    }
}

/// <summary>Its caches have no rules, and the error about that cannot print their state.</summary>
public class ThrowsInToString : Borrowed
{
    public override void Bind(Settings settings, IProtocolHost host)
    {
        host.Caches<Unfinished<Unprintable>, Unprintable>(default);
        host.Homes<HomeRules, HomeEntry>(new(exclusive: false, SharerEncoding.From(settings)));
    }

    [SuppressMessage("Design", "CA1065", Justification = "That is the fault under test.")]
    private readonly struct Unprintable
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        public override string ToString() => throw new FormatException("No words.");
    }
}

internal readonly struct Unfinished<TLine>(bool throws = false, bool present = false) : ICacheRules<TLine>
    where TLine : unmanaged
{
    public Permission PermissionOf(in TLine line) => Permission.None;

    public bool IsAbsent(in TLine line) => !present;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void OnAccess<TCache>(ref TCache cache, ref TLine line, bool write)
        where TCache : struct, ICacheContext
    {
        if (throws) throw new NotImplementedException("Later.");
        cache.NoRule();
    }

    public void OnEvict<TCache>(ref TCache cache, ref TLine line)
        where TCache : struct, ICacheContext => cache.NoRule();

    public void OnMessage<TCache>(ref TCache cache, ref TLine line, Message message)
        where TCache : struct, ICacheContext => cache.NoRule();
}
