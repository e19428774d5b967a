using System.Numerics;
using System.Text.RegularExpressions;
using Cohsim.Engine;

namespace Cohsim.Machines.Traces;

/// <summary>Finds the files that the paths of a request stand for, in the order of their cores.</summary>
internal static partial class TraceFiles
{
    public const string StandardInput = "-";

    /// <returns>The traces, and the files that say how many there should be.</returns>
    /// <exception cref="InputException">A folder holds no trace or several sets, or a file of a set is missing.</exception>
    public static (List<string> Traces, List<string> Configs) Find(IReadOnlyList<string> paths)
    {
        if (paths.Count(path => path == StandardInput) > 1)
            throw new InputException("standard input can be read only once; give '-' only once");
        List<string> files = [.. paths.SelectMany(path => path != StandardInput && Directory.Exists(path) ? List(path) : [path])];
        List<string> configs = files.FindAll(IsConfig), traces = files.FindAll(file => !IsConfig(file));
        if (traces.Count == 0) throw new InputException("there is no trace to replay; give a file, a folder or '-'");
        if (configs is [var config]) CheckCount(config, traces.Count);
        return (InOrder(traces), configs);
    }

    /// <summary>What to say if the numbers in the names of a set have a gap.</summary>
    public static string? Gap(List<string> traces)
    {
        if (!IsOneSet(traces) || !IsOfCourse(traces[0])) return null;
        string? after = traces.Skip(1).Where((file, before) => NumberOf(file) > NumberOf(traces[before]) + 1).FirstOrDefault();
        return after is null ? null : $"the numbers of the files skip some before {after}; the next file takes the next core";
    }

    private static List<string> List(string folder)
    {
        List<string> files;
        try
        {
            files = [.. Directory.EnumerateFiles(folder).Where(file => !NoTrace().IsMatch(NameOf(file)))];
            files.Sort(StringComparer.Ordinal);
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw new InputException($"cannot read the folder '{folder}': {HostPath.Reason(problem)}", problem);
        }

        List<string> traces = files.FindAll(files.Exists(IsOfCourse) ? IsOfCourse : file => !IsConfig(file));
        if (traces.Count == 0) throw new InputException($"the folder {folder} holds no trace; its subfolders are not read");
        if (traces.Count > 1 && !IsOneSet(traces))
        {
            string other = traces.Find(file => SetOf(file) != SetOf(traces[0])) ?? traces[1];
            throw new InputException($"the folder {folder} holds files that are not one numbered set, such as "
                + $"{Path.GetFileName(traces[0])} and {Path.GetFileName(other)}; name the files that you mean");
        }

        traces = InOrder(traces);
        if (traces.Skip(1).Where((file, before) => NumberOf(file) == NumberOf(traces[before])).FirstOrDefault() is { } twin)
            throw new InputException($"the folder {folder} holds {Path.GetFileName(twin)} in two forms; name the files");
        return [.. traces, .. files.Where(IsConfig)];
    }

    private static void CheckCount(string config, int traces)
    {
        string text = InputFile.Decode(InputFile.Read(config, "trace's config", 1 << 20).Span) ?? "";
        if (Count().Match(text) is not { Success: true } found || !int.TryParse(found.Groups[1].Value, out int cores))
            throw new InputException($"{config} does not begin with the number of cores; mend it, or name the traces alone");
        if (cores != traces)
        {
            throw new InputException($"{config} says that there are {cores} cores, yet the traces beside it are {traces}; "
                + "find what is missing, or name the traces alone");
        }
    }

    private static bool IsOneSet(List<string> files) =>
        SetOf(files[0]) is { } set && files.TrueForAll(file => SetOf(file) == set);

    private static List<string> InOrder(List<string> files) => IsOneSet(files) ? [.. files.OrderBy(NumberOf)] : files;

    private static string NameOf(string path) => Archive.PlainName(Path.GetFileName(path)).ToLowerInvariant();

    private static bool IsConfig(string path) => NameOf(path) is "config" or "config.txt";

    private static bool IsOfCourse(string path) => CourseName().IsMatch(NameOf(path));

    // The numbers of /dev/fd/63 and its like, which a shell hands out downwards, say nothing.
    private static string? SetOf(string path) =>
        LastNumber().IsMatch(NameOf(path)) && Path.GetDirectoryName(path) is { } folder && Path.GetFileName(folder) != "fd"
            ? Path.Join(folder, LastNumber().Replace(NameOf(path), "*"))
            : null;

    private static BigInteger NumberOf(string path) => BigInteger.Parse(LastNumber().Match(NameOf(path)).Value);

    [GeneratedRegex(@"^(p[0-9]+\.trace|.*[0-9]\.data)$")]
    private static partial Regex CourseName();

    [GeneratedRegex(@"[0-9]+(?=[^0-9]*$)")]
    private static partial Regex LastNumber();

    [GeneratedRegex(@"^(\.|readme|licen[cs]e|thumbs\.db|desktop\.ini)|(\.(md|json|toml|html|pdf)|~)$")]
    private static partial Regex NoTrace();

    [GeneratedRegex(@"\A(?:\s*#.*\n)*\s*(?:[a-z_ ]*cores?\s*[=:]?\s*)?([0-9]+)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Count();
}
