using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>The machines that ship inside the tool: the files of <c>machines/</c>.</summary>
public static class Presets
{
    /// <summary>The machine whose values are the settings' declared defaults.</summary>
    public const string Default = "mesh16";

    private const string Folder = "machines/";
    private const string Extension = ".toml";

    public static IReadOnlyList<string> Names =>
    [
        .. typeof(Presets).Assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(Folder, StringComparison.Ordinal))
            .Select(resource => resource[Folder.Length..^Extension.Length])
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>What a preset is, in one line.</summary>
    public static string Summary(string name) =>
        Assignments(name).Find(assignment => assignment.Key == MachineFile.SummaryKey)?.Value ?? "";

    /// <summary>The preset's name as it is registered, or null if there is none.</summary>
    internal static string? Find(string name)
    {
        if (name == Default) return name;
        IReadOnlyList<string> names = Names;
        return Spelling.IndexOf(name, names) is >= 0 and var index ? names[index] : null;
    }

    internal static List<Assignment> Assignments(string name)
    {
        using var reader = new StreamReader(
            typeof(Presets).Assembly.GetManifestResourceStream(Folder + name + Extension)
            ?? throw new InputException(Spelling.Unknown("machine", name, Names)));
        return TomlAssignments.Read(reader.ReadToEnd().ReplaceLineEndings("\n"), name);
    }
}
