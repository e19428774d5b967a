using System.Diagnostics;
using System.Reflection;
using System.Runtime.Loader;
using Cohsim.Engine;

namespace Cohsim.Machines.Plugins;

/// <summary>Puts an exception of a plug-in into words: what it was, and where in the user's code.</summary>
internal static class Blame
{
    /// <summary>As in <c>NullReferenceException at Rules.OnEvict (Rules.cs:12): its message</c>.</summary>
    /// <param name="thrown">The exception, perhaps inside the runtime's wrappers.</param>
    /// <param name="source">The assembly of the code that was called.</param>
    public static string Describe(Exception thrown, Assembly source)
    {
        Exception problem = Unwrap(thrown);
        string advice = problem is MissingMemberException or TypeLoadException ? $"; {PluginAssemblies.RebuildAdvice}" : "";
        return $"{problem.GetType().Name}{Where(problem, source)}: {Sentence(problem)}{advice}";
    }

    /// <summary>" at " and the innermost place in a plug-in, or nothing if the JIT has inlined all of them away.</summary>
    public static string Where(Exception problem, Assembly source) =>
        Array.Find(Frames(problem), one => AssemblyOf(one) == source || OwnerOf(one) is not null) is { } frame
            ? $" at {Place(frame)}"
            : "";

    /// <summary>
    /// The message for an exception that came from a plug-in by a way that no guard covers, such as a state's
    /// <c>ToString</c>. It is null if the exception is Cohsim's own.
    /// </summary>
    public static string? Trace(Exception thrown)
    {
        // Frames run from the innermost. Beyond a frame of the host, the plug-in was only the caller.
        foreach (StackFrame frame in Frames(Unwrap(thrown)))
        {
            if (OwnerOf(frame) is { } owner)
                return $"plug-in {owner.PluginPath}: it throws {Describe(thrown, AssemblyOf(frame)!)}";
            if (AssemblyOf(frame)?.GetName().Name is "Cohsim.Machines" or "Cohsim.Verification") break;
        }

        return null;
    }

    /// <summary>An exception's message, to go inside one of ours.</summary>
    public static string Sentence(Exception problem) =>
        Spelling.Printable(problem.Message.ReplaceLineEndings(" ")).TrimEnd('.', ' ');

    private static Exception Unwrap(Exception problem) =>
        problem is TargetInvocationException or TypeInitializationException or AggregateException
            && problem.InnerException is { } inner
            ? Unwrap(inner)
            : problem;

    private static StackFrame[] Frames(Exception problem) => new StackTrace(problem, fNeedFileInfo: true).GetFrames();

    private static Assembly? AssemblyOf(StackFrame frame) => frame.GetMethod()?.Module.Assembly;

    private static PluginAssemblies? OwnerOf(StackFrame frame) =>
        AssemblyOf(frame) is { } assembly ? AssemblyLoadContext.GetLoadContext(assembly) as PluginAssemblies : null;

    private static string Place(StackFrame frame)
    {
        MethodBase method = frame.GetMethod()!;
        string name = method is ConstructorInfo ? "the constructor of " + method.DeclaringType?.Name
            : $"{method.DeclaringType?.Name}.{method.Name}";
        return frame.GetFileName() is { } file ? $"{name} ({Path.GetFileName(file)}:{frame.GetFileLineNumber()})" : name;
    }
}
