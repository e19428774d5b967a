using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Experiments.Claims;
using Cohsim.Machines;

namespace Cohsim.Cli;

internal sealed class ListCommand : Command
{
    private static readonly string[] Kinds = ["protocols", "machines", "workloads", "papers", "settings", "statistics"];

    private readonly Argument<string> _kind = new("KIND") { Description = string.Join(", ", Kinds) };
    private readonly MachineOptions _machine;

    public ListCommand(StandardStreams streams)
        : base("list", "List the protocols, machines, workloads or papers, or a machine's settings or statistics")
    {
        Arguments.Add(_kind);
        _machine = new MachineOptions(this);
        SetAction(arguments =>
        {
            Listing listing = Choose(arguments);
            streams.Print(
                streams.OutputIsTerminal ? ListingText.Table(listing, streams.AllowsColour) : ListingText.Lines(listing));
            return ExitStatus.Success;
        });
    }

    private Listing Choose(ParseResult arguments)
    {
        string kind = arguments.GetRequiredValue(_kind);
        Settings settings = _machine.Load(arguments).Settings;
        return Spelling.Fold(kind) switch
        {
            "protocols" => Listing.OfProtocols(settings),
            "machines" => Listing.OfMachines(),
            "workloads" => Listing.OfWorkloads(),
            "papers" => Papers.Listing(),
            "settings" => Listing.OfSettings(settings),
            "statistics" => Listing.OfStatistics(settings),
            _ => throw new InputException(Spelling.Unknown("list", kind, Kinds)),
        };
    }
}
