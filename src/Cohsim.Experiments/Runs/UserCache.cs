namespace Cohsim.Experiments.Runs;

/// <summary>Where results are kept that the user has not given a folder for. It can be deleted at any time.</summary>
internal static class UserCache
{
    public static string Folder => Path.Join(Root(), "cohsim");

    private static string Root()
    {
        if (Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { } named && Path.IsPathRooted(named)) return named;
        if (OperatingSystem.IsWindows()) return Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData);
        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        return home == "" ? Path.GetFullPath(".cache") : Path.Join(home, OperatingSystem.IsMacOS() ? "Library/Caches" : ".cache");
    }
}
