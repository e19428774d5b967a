using System.Reflection;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>
/// A plug-in's protocol as every host sees it: its declarations read once and checked, and its rules behind guards.
/// The built-in protocols have no guards, so they pay nothing for them.
/// </summary>
internal sealed class PluginProtocol : Protocol
{
    private readonly Protocol _own;

    public PluginProtocol(Plugin plugin, Type type)
    {
        Plugin = plugin;
        Source = type.Assembly;
        ClassName = type.Name;
        Name = ClassName;
        string step = "its constructor", name;
        try
        {
            _own = (Protocol)Activator.CreateInstance(type)!;
            step = "a property";
            (name, Summary, Traits) = (_own.Name, _own.Summary, Copy(_own.Traits));
            Settings = _own.Settings?.ToArray()!;
        }
        catch (Exception problem)
        {
            throw Refuse($"fails in {step} with {Blame.Describe(problem, Source)}", problem);
        }

        if (Declarations.Faults(name, Summary, Traits, Settings).FirstOrDefault() is { } fault) throw Refuse(fault);
        Name = name;
    }

    public Plugin Plugin { get; }

    public Assembly Source { get; }

    public string ClassName { get; }

    public override string Name { get; }

    public override string Summary { get; }

    public override ProtocolTraits Traits { get; }

    public override IReadOnlyList<Setting> Settings { get; }

    public override void Bind(Settings settings, IProtocolHost host)
    {
        // The host comes in only afterwards, so whatever is thrown here is the plug-in's doing.
        Halves halves = new(this);
        try
        {
            _own.Bind(settings, halves);
        }
        catch (Exception problem) when (problem is not InputException)
        {
            throw Refuse($"fails in Bind with {Blame.Describe(problem, Source)}", problem);
        }

        halves.GiveTo(host);
    }

    /// <param name="faultAndCure">A sentence without its subject.</param>
    /// <param name="cause">The exception behind it.</param>
    public InputException Refuse(string faultAndCure, Exception? cause = null) =>
        Plugin.Refuse(Plugin.Path, $"protocol {Name} {faultAndCure}", cause);

    /// <summary>With lists that the plug-in cannot change after they are checked.</summary>
    private static ProtocolTraits Copy(ProtocolTraits traits) =>
        traits is { VirtualNetworks: { } networks, Messages: { } kinds, Counters: { } counters }
            ? traits with
            {
                VirtualNetworks = [.. networks],
                Messages = [.. kinds],
                Counters = [.. counters],
                OrderedNetworks = traits.OrderedNetworks?.ToArray(),
            }
            : traits;
}
