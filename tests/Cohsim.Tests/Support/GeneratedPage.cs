namespace Cohsim.Tests.Support;

/// <summary>A page under <c>docs</c> that the code determines.</summary>
internal static class GeneratedPage
{
    public static string Read(string name) => File.ReadAllText(PathOf(name)).ReplaceLineEndings("\n");

    /// <summary>Fails if the page is not current; or rewrites it, with COHSIM_UPDATE_DOCS=1.</summary>
    public static void Check(string name, string current)
    {
        if (Environment.GetEnvironmentVariable("COHSIM_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(PathOf(name), current);
            return;
        }

        bool same = File.Exists(PathOf(name)) && Read(name) == current;
        Assert.True(same, $"docs/{name} is stale; run the tests once with COHSIM_UPDATE_DOCS=1");
    }

    private static string PathOf(string name) => Path.Join(Guests.Repository, "docs", name);
}
