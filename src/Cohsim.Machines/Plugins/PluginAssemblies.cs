using System.Reflection;
using System.Runtime.Loader;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>
/// One plug-in's assembly and those beside it, kept apart from other plug-ins'. The contract is always Cohsim's own
/// copy, or its types would not be ours.
/// </summary>
internal sealed class PluginAssemblies(string path) : AssemblyLoadContext("plug-in")
{
    private static readonly Assembly[] Contract = [typeof(Protocol).Assembly, typeof(Setting).Assembly];

    private readonly string _folder = Path.GetDirectoryName(HostPath.Resolve(path)) ?? "";

    public string PluginPath => path;

    public static string RebuildAdvice => $"build it against Cohsim.Protocols {ResultJson.CohsimVersion}";

    /// <summary>Loads the plug-in's assembly and all that it refers to, so that nothing is found missing in mid-run.</summary>
    public Type[] TypesOf(ReadOnlyMemory<byte> image)
    {
        Assembly assembly = Open(image);
        RequireReferences(assembly, [assembly]);
        try
        {
            return assembly.GetTypes();
        }
        catch (ReflectionTypeLoadException problem)
        {
            string cause = Blame.Sentence(problem.LoaderExceptions.FirstOrDefault(inner => inner is not null) ?? problem);
            throw Plugin.Refuse(path, $"its types do not fit this Cohsim ({cause}); {RebuildAdvice}", problem);
        }
    }

    protected override Assembly? Load(AssemblyName assemblyName)
    {
        if (ContractNamed(assemblyName) is { } shared) return shared;
        string beside = Path.Join(_folder, assemblyName.Name + ".dll");
        return File.Exists(beside) ? LoadFromAssemblyPath(beside) : null;
    }

    private static Assembly? ContractNamed(AssemblyName name) => Array.Find(Contract, part => part.GetName().Name == name.Name);

    /// <summary>By semantic versioning, under which any minor version before 1.0 may break the contract.</summary>
    private static bool Serves(Version ours, Version wanted) =>
        ours.Major == wanted.Major && (ours.Major == 0 ? ours.Minor == wanted.Minor : ours.Minor >= wanted.Minor);

    // From its bytes, so that the file may be built again while a long run goes on.
    private Assembly Open(ReadOnlyMemory<byte> image)
    {
        try
        {
            using var code = new MemoryStream(image.ToArray());
            using MemoryStream? symbols = Symbols();
            return LoadFromStream(code, symbols);
        }
        catch (Exception problem) when (problem is BadImageFormatException or FileLoadException)
        {
            throw Plugin.Refuse(
                path, "it is not a .NET assembly that can run here; give the .dll that 'dotnet build' names", problem);
        }
    }

    /// <summary>What gives an exception its file and line, if the plug-in has it.</summary>
    private MemoryStream? Symbols()
    {
        try
        {
            return new(File.ReadAllBytes(Path.ChangeExtension(HostPath.Resolve(path), ".pdb")));
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            return null;
        }
    }

    private void RequireReferences(Assembly assembly, HashSet<Assembly> seen)
    {
        foreach (AssemblyName wanted in assembly.GetReferencedAssemblies())
        {
            if (ContractNamed(wanted)?.GetName().Version is { } ours && wanted.Version is { } theirs && !Serves(ours, theirs))
            {
                throw Plugin.Refuse(
                    path, $"{assembly.GetName().Name} was built against {wanted.Name} {theirs.ToString(3)}; {RebuildAdvice}");
            }

            Assembly found = Require(wanted);
            if (GetLoadContext(found) == this && seen.Add(found)) RequireReferences(found, seen);
        }
    }

    private Assembly Require(AssemblyName wanted)
    {
        try
        {
            return LoadFromAssemblyName(wanted);
        }
        catch (Exception problem) when (problem is IOException or BadImageFormatException)
        {
            string state = problem is FileNotFoundException ? "is missing" : "does not load";
            string cure = wanted.Name is "System.Runtime" or "System.Private.CoreLib"
                ? $"build it for net{Environment.Version.ToString(2)}"
                : $"put {wanted.Name}.dll beside it, as <EnableDynamicLoading> in its project does";
            throw Plugin.Refuse(path, $"it needs {wanted.Name} {wanted.Version}, which {state}; {cure}", problem);
        }
    }
}
