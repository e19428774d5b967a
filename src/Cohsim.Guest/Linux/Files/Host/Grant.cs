using Cohsim.Engine;

namespace Cohsim.Guest.Linux.Files;

/// <summary>A host directory that the user lets the guest see.</summary>
/// <param name="RealPath">Absolute, with no link in it.</param>
/// <param name="IsReadOnly">Whether the guest may change nothing in it.</param>
/// <param name="Aliases">The host's links on the way to it and the user's own spelling, each with its real path.</param>
internal sealed record Grant(string RealPath, bool IsReadOnly, List<(string Path, string RealPath)> Aliases)
{
    /// <param name="what">For messages, such as <c>--dir</c>.</param>
    /// <param name="path">As the user gave it.</param>
    /// <param name="isReadOnly">Whether the guest may change nothing in it.</param>
    /// <exception cref="InputException">There is no such directory, or the guest has its own in that place.</exception>
    public static Grant Of(string what, string path, bool isReadOnly)
    {
        List<(string, string)> aliases = [];
        string real;
        try
        {
            real = Resolve(Path.IsPathFullyQualified(path) ? path : Path.Combine(Environment.CurrentDirectory, path), aliases, 0);
            aliases.Add((Path.GetFullPath(path), real));
        }
        catch (Exception error) when (HostErrors.IsFailure(error) || error is ArgumentException)
        {
            throw new InputException(
                $"{what} '{path}' cannot be used: {error.Message} Give a directory that you may read.", error);
        }

        if (!Directory.Exists(real))
        {
            throw new InputException(File.Exists(real)
                ? $"{what} '{path}' is a file; give the directory that holds it"
                : $"{what} '{path}' does not exist; check the path, or create the directory first");
        }

        return GuestPath.Split(GuestPath.FromHost(real)) is ["proc" or "sys", ..] or ["dev"]
            ? throw new InputException(
                $"{what} '{path}' cannot be shared, as the guest has its own /dev, /proc and /sys; use another")
            : new Grant(real, isReadOnly, aliases);
    }

    /// <summary>
    /// Adds the shell's name for this directory, which may pass through links, so that <c>$PWD/input</c> works.
    /// </summary>
    public Grant WithShellAlias()
    {
        if (Environment.GetEnvironmentVariable("PWD") is not { } path || path == RealPath || !Path.IsPathFullyQualified(path))
            return this;
        List<(string, string)> aliases = [];
        try
        {
            return Resolve(path, aliases, 0) == RealPath
                ? this with { Aliases = [.. Aliases, .. aliases, (path, RealPath)] } : this;
        }
        catch (Exception error) when (HostErrors.IsFailure(error))
        {
            return this;
        }
    }

    private static string Resolve(string path, List<(string, string)> links, int depth)
    {
        string real = Path.GetPathRoot(path)!;
        foreach (string name in path[real.Length..].Split('/', Path.DirectorySeparatorChar))
        {
            if (name is "" or ".") continue;
            string next = name == ".." ? Path.GetDirectoryName(real) ?? real : Path.Join(real, name);
            var file = new FileInfo(next);
            if (!HostDisk.IsLink(file))
            {
                real = next;
                continue;
            }

            if (depth + links.Count >= PathWalk.LinkLimit) throw new IOException("Its symbolic links form a loop.");
            real = Resolve(Path.Combine(real, file.LinkTarget!), links, depth + 1);
            links.Add((next, real));
        }

        return real;
    }
}
