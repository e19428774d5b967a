using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Reflection;
using System.Runtime.Loader;
using System.Text;
using Cohsim.Machines;
using Cohsim.Machines.Plugins;

namespace Cohsim.Experiments.Runs;

/// <summary>128-bit hashes, in hexadecimal, of the things that a result depends on.</summary>
internal static class Fingerprint
{
    /// <summary>File times are coarse, so a file this fresh may change again and keep its time.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(2);

    private static readonly ConcurrentDictionary<(string Path, long Length, DateTime Written), string> Files = [];
    private static readonly Lazy<string> Own = new(HashOwnAssemblies);

    /// <summary>Of Cohsim's own assemblies.</summary>
    public static string OfCohsim => Own.Value;

    public static string Of(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(XxHash128.Hash(bytes));

    public static string Of(string text) => Of(Encoding.UTF8.GetBytes(text));

    /// <summary>Of a file's bytes. This process reads a file again only if its length or its time has changed.</summary>
    public static string OfFile(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (!file.CanSeek) throw new IOException("it is a pipe, which can be read only once");
        var identity = (path, file.Length, Written: File.GetLastWriteTimeUtc(file.SafeFileHandle));
        if (Files.TryGetValue(identity, out string? known)) return known;

        bool isSettled = DateTime.UtcNow - identity.Written > Settling;
        var hash = new XxHash128();
        if (file.Length > 0) hash.Append(file);
        string text = Convert.ToHexStringLower(hash.GetCurrentHash());
        if (isSettled) Files[identity] = text;
        return text;
    }

    /// <summary>Of a file, or of the names and bytes of all files below a directory.</summary>
    /// <exception cref="Engine.InputException">It cannot be read.</exception>
    public static string OfInput(string path, string kind)
    {
        try
        {
            if (!Directory.Exists(path)) return OfFile(path);
            return Of(string.Concat(Directory.EnumerateFiles(path, "*", SearchOption.AllDirectories)
                .Order(StringComparer.Ordinal).Select(file => $"{Path.GetRelativePath(path, file)}\0{OfFile(file)}\0")));
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw InputFile.Unreadable(path, kind, problem);
        }
    }

    /// <summary>Of a plug-in and of the assemblies beside it that it has loaded.</summary>
    public static string Of(Plugin plugin) => Of(plugin.Sha256 + string.Concat(
        AssemblyLoadContext.All.OfType<PluginAssemblies>().Where(context => context.PluginPath == plugin.Path)
            .SelectMany(context => context.Assemblies).Select(assembly => assembly.Location).Where(File.Exists)
            .Select(OfFile).Distinct().Order(StringComparer.Ordinal)));

    private static string HashOwnAssemblies()
    {
        Assembly experiments = typeof(Fingerprint).Assembly;

        // In a single-file bundle the assemblies have no files of their own.
        if (experiments.Location == "") return OfFile(Environment.ProcessPath!);

        HashSet<Assembly> own = [];
        Collect(experiments);
        string command = Path.Join(Path.GetDirectoryName(experiments.Location), "cohsim.dll");
        return Of(string.Concat(own.Select(assembly => assembly.Location).Append(command).Where(File.Exists)
            .Select(OfFile).Order(StringComparer.Ordinal)));

        void Collect(Assembly assembly)
        {
            if (!own.Add(assembly)) return;
            foreach (AssemblyName name in assembly.GetReferencedAssemblies())
            {
                if (name.Name!.StartsWith("Cohsim.", StringComparison.Ordinal)) Collect(Assembly.Load(name));
            }
        }
    }
}
