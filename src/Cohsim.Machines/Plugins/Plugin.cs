using System.Reflection;
using System.Security.Cryptography;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>A user's assembly of protocols. It runs with all the rights of this process.</summary>
public sealed class Plugin
{
    private const int MostBytes = 256 << 20;

    private readonly ReadOnlyMemory<byte> _image;

    /// <param name="path">Where it came from.</param>
    /// <param name="image">The file's bytes.</param>
    /// <param name="types">The types among which to look for protocols.</param>
    internal Plugin(string path, ReadOnlyMemory<byte> image, IEnumerable<Type> types)
    {
        Path = path;
        _image = image;
        Type[] classes = [.. types.Where(type => type.IsSubclassOf(typeof(Protocol)) && !type.IsAbstract)];
        Protocols = [.. classes.Where(type => Obstacle(type) is null).Select(type => new PluginProtocol(this, type))];
        if (Protocols.Count > 0) return;
        throw Refuse(path, classes is [Type first, ..]
            ? $"its protocol {first.FullName} {Obstacle(first)}"
            : "it has no protocol; give it a public class that derives from Cohsim.Protocols.Protocol");
    }

    /// <summary>As the user gave it.</summary>
    public string Path { get; }

    /// <summary>The file's name, without its directory.</summary>
    public string Name => System.IO.Path.GetFileName(Path);

    /// <summary>The file's hash, in hexadecimal.</summary>
    public string Sha256 => Convert.ToHexStringLower(SHA256.HashData(_image.Span));

    internal IReadOnlyList<PluginProtocol> Protocols { get; }

    /// <summary>Loads assemblies for good, and makes one of each public <see cref="Protocol"/> in them.</summary>
    /// <param name="paths">Their files. A file that is named twice is loaded once.</param>
    /// <exception cref="InputException">A file cannot be loaded, has no protocol, or declares an impossible one.</exception>
    public static IReadOnlyList<Plugin> LoadAll(params IEnumerable<string> paths)
    {
        List<Plugin> plugins = [];
        foreach (string path in paths)
        {
            ReadOnlyMemory<byte> image = InputFile.Read(path, "plug-in", MostBytes);
            if (!plugins.Exists(earlier => earlier._image.Span.SequenceEqual(image.Span)))
                plugins.Add(new(path, image, new PluginAssemblies(path).TypesOf(image)));
        }

        return plugins;
    }

    /// <summary>A notice if plug-ins are loaded and yet a built-in protocol is chosen, or else null.</summary>
    internal static string? Unused(Settings settings) =>
        Catalogue.ProtocolsOf(settings).OfType<PluginProtocol>().FirstOrDefault() is { } offered
            && settings.Get(MachineSettings.ProtocolSetting) is not PluginProtocol and var chosen
            ? $"the plug-in {offered.Plugin.Path} has no effect, as the protocol is {chosen.Name}; "
                + $"to use it, set protocol={offered.Name}"
            : null;

    internal static InputException Refuse(string path, string problemAndCure, Exception? cause = null) =>
        new($"plug-in {path}: {problemAndCure}", cause);

    /// <summary>What keeps Cohsim from making a protocol of a class, or null.</summary>
    private static string? Obstacle(Type type) =>
        !type.IsVisible ? "is not public; make it so"
        : type.ContainsGenericParameters ? "is generic; derive a class from it that is not"
        : type.GetConstructor(BindingFlags.Public | BindingFlags.Instance, []) is null
            ? "has no public constructor without parameters; give it one"
        : null;
}
