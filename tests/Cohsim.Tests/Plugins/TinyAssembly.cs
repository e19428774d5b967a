using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Loader;

namespace Cohsim.Tests.Plugins;

/// <summary>Assemblies of one empty class, so that the tests of loading need no compiler.</summary>
internal static class TinyAssembly
{
    /// <summary>Writes <c>public class Mine : parent</c>, in an assembly that is named as its file.</summary>
    public static string Write(
        string path, Type parent, Version? version = null, TypeAttributes visibility = TypeAttributes.Public)
    {
        var name = new AssemblyName(Path.GetFileNameWithoutExtension(path)) { Version = version ?? new(1, 0, 0, 0) };
        var assembly = new PersistedAssemblyBuilder(name, typeof(object).Assembly);
        TypeBuilder type = assembly.DefineDynamicModule(name.Name!).DefineType("Mine", visibility, parent);
        type.DefineDefaultConstructor(MethodAttributes.Public);
        type.CreateType();
        assembly.Save(path);
        return path;
    }

    /// <summary>The class in such a file, for another to derive from.</summary>
    public static Type ClassIn(string path)
    {
        using FileStream file = File.OpenRead(path);
        return new AssemblyLoadContext(path).LoadFromStream(file).GetType("Mine", throwOnError: true)!;
    }
}
