using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Verification.Litmus;

/// <summary>A test to run, or why there is none where the user pointed.</summary>
internal readonly record struct LitmusFile(string Path, string? Problem = null);

/// <summary>Finds the tests that arguments name: files, folders at any depth, and herdtools7's @lists.</summary>
internal sealed class LitmusFiles
{
    private const int MostListBytes = 16 << 20;

    private readonly List<LitmusFile> _files = [];
    private readonly HashSet<string> _visited = [];

    public static IReadOnlyList<LitmusFile> Find(IEnumerable<string> arguments)
    {
        LitmusFiles finder = new();
        foreach (string path in arguments)
        {
            int before = finder._files.Count;
            finder._visited.Clear();
            finder.Add(path);
            if (finder._files.Count == before) finder._files.Add(new(path, $"{path} holds no .litmus files"));
        }

        return finder._files;
    }

    private void Add(string path)
    {
        try
        {
            bool isFolder = Directory.Exists(path);
            if (!isFolder && !Path.GetFileName(path).StartsWith('@')) _files.Add(new(path));
            else if (_visited.Add(HostPath.Resolve(path))) (isFolder ? Entries(path) : Listed(path)).ForEach(Add);
        }
        catch (InputException problem)
        {
            _files.Add(new(path, problem.Message));
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            _files.Add(new(path, $"cannot read '{path}': {HostPath.Reason(problem)}"));
        }
    }

    /// <summary>Hidden entries are left out: version control's folders, and the "._" companions that macOS adds.</summary>
    private static List<string> Entries(string folder) =>
    [
        .. Directory.EnumerateFileSystemEntries(folder)
            .Where(entry => !Path.GetFileName(entry).StartsWith('.'))
            .Where(entry => entry.EndsWith(".litmus", StringComparison.OrdinalIgnoreCase) || Directory.Exists(entry))
            .Order(StringComparer.Ordinal),
    ];

    private static List<string> Listed(string list)
    {
        string text = InputFile.Decode(InputFile.Read(list, "list of tests", MostListBytes).Span)
            ?? throw SourceText.Refuse(list, 1, "this is not a text file");
        return
        [
            .. text.Split('\n', StringSplitOptions.TrimEntries).Where(line => line is not ([] or ['#' or '%', ..]))
                .Select(line => Path.Combine(Path.GetDirectoryName(list) ?? "", line)),
        ];
    }
}
