using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;
using Cohsim.Protocols;
using Cohsim.Protocols.Directories;

namespace Cohsim.Tests.Plugins;

/// <summary>What a <see cref="Scripted"/> protocol declares and binds: dir-msi's, unless a test says otherwise.</summary>
internal sealed record Script
{
    public string Name { get; init; } = "mine";

    public string Summary { get; init; } = "A user's own.";

    public ProtocolTraits Traits { get; init; } = DirectoryProtocol.Msi.Traits;

    public IReadOnlyList<Setting> Settings { get; init; } = [];

    public Action<Settings, IProtocolHost> Bind { get; init; } = DirectoryProtocol.Msi.Bind;

    /// <summary>Settings that choose this protocol, loaded as the plug-in <c>mine.dll</c>.</summary>
    public Settings Load(params string[] assignments)
    {
        Scripted.Next = this;
        Plugin plugin = new("mine.dll", default, [typeof(Scripted)]);
        return MachineFile.Load([plugin], Presets.Default, [$"protocol={Name}", .. assignments]).Settings;
    }
}

public sealed class Scripted : Protocol
{
    private readonly Script _script = Next!;

    public override string Name => _script.Name;

    public override string Summary => _script.Summary;

    public override ProtocolTraits Traits => _script.Traits;

    public override IReadOnlyList<Setting> Settings => _script.Settings;

    // A plug-in's constructor takes no arguments.
    [field: ThreadStatic]
    internal static Script? Next { get; set; }

    public override void Bind(Settings settings, IProtocolHost host) => _script.Bind(settings, host);
}
