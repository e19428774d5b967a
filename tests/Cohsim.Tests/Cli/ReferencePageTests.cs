using Cohsim.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Cli;

/// <summary>
/// The table at the end of each reference page comes from the declarations. With COHSIM_UPDATE_DOCS=1 these tests rewrite it.
/// </summary>
public class ReferencePageTests
{
    private const string Marker =
        "<!-- The rest is generated: COHSIM_UPDATE_DOCS=1 dotnet test --filter ReferencePageTests -->\n";

    [Fact]
    public void The_settings_page_is_current() =>
        Check("settings.md",
            Listing.OfSettings(MachineFile.Load().Settings) with { Columns = ["Setting", "Default", "Allowed", "Meaning"] });

    [Fact]
    public void The_statistics_page_is_current() => Check("statistics.md", Listing.OfStatistics(MachineFile.Load().Settings));

    [Fact]
    public void The_buses_page_is_current()
    {
        Listing all = Listing.OfStatistics(MachineFile.Load("bus4").Settings);
        Check("buses.md", all with { Rows = [.. all.Rows.Where(row => row[0].Contains(".bus.", StringComparison.Ordinal))] });
    }

    [Fact]
    public void The_clusters_page_is_current()
    {
        Listing all = Listing.OfStatistics(MachineFile.Load().Settings.With("protocol", "smp-directory"));
        Check("clusters.md", all with { Rows = [.. all.Rows.Where(row => row[0].Split('.') is ["cluster", not "network", _])] });
    }

    [Fact]
    public void The_controllers_page_is_current()
    {
        Listing all = Listing.OfStatistics(MachineFile.Load("coherence-controllers").Settings);
        IEnumerable<string[]> rows = all.Rows.Where(row => row[0].Split('.') is ["controller", not "tagCache", ..]);
        Check("controllers.md", all with { Rows = [.. rows] });
    }

    [Fact]
    public void The_sharing_page_is_current()
    {
        Listing all = Listing.OfStatistics(MachineFile.Load().Settings.With("run.sharing", "true"));
        Check("sharing.md", all with { Rows = [.. all.Rows.Where(row => row[0].Split('.') is ["sharing", _])] });
    }

    private static void Check(string name, Listing listing)
    {
        string page = GeneratedPage.Read(name);
        Assert.Contains(Marker, page);

        string current = $"{page.Split(Marker)[0]}{Marker}\n{Row(listing.Columns)}{Row(listing.Columns.Select(_ => "---"))}"
            + string.Concat(listing.Rows.Select(row => Row([$"`{row[0]}`", .. row[1..].Select(Escape)])));
        GeneratedPage.Check(name, current);
    }

    private static string Row(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |\n";

    private static string Escape(string cell) => cell.Replace("|", "\\|").Replace("<", "&lt;").Replace("*", "\\*");
}
