using System.CommandLine;
using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;
using Cohsim.Verification.Rings;
using Cohsim.Verification.Search;

namespace Cohsim.Cli;

/// <summary>The options that shape a check. Each is parsed as a setting, for the same units and errors.</summary>
internal sealed class CheckCommandOptions
{
    private static readonly CheckRequest Usual = new();

    private static readonly Setting<int>
        Caches = Setting.Count("--caches", Usual.Caches, 1, CheckRequest.MostCaches, $"Caches (default: {Usual.Caches})"),
        Addresses = Setting.Count(
            "--addresses", 1, 1, CheckRequest.MostAddresses, $"Lines of memory (default: {Usual.Addresses})"),
        Values = Setting.Count(
            "--values", 1, 1, CheckRequest.MostValues, $"Values that a line may hold (default: {Usual.Values})"),
        Homes = Setting.Count(
            "--homes", 1, 1, CheckRequest.MostAddresses, $"Homes that share the addresses (default: {Usual.Homes})"),
        Clusters = Setting.Count(
            "--clusters", 1, 1, MemoryShape.MostClusters,
            $"For a two-level protocol: clusters that share the caches (default: {Usual.Clusters})"),
        Lines = Setting.Count("--lines", 1, 1, CheckRequest.MostAddresses, "Lines that a cache holds at once (default: all)"),
        Messages = Setting.Count("--max-messages", 1, 1, byte.MaxValue, "Stop as incomplete if more messages are under way"),
        Jobs = Setting.Count("--jobs", 1, 1, 256, "Host threads (default: one for each core)");

    private static readonly Setting<MessageOrder> Order = Setting.Choice(
        "--order", MessageOrder.None, "Which messages keep their order: none, address, pair or total (default: as declared)");

    private static readonly Setting<long> Memory = Setting.Size(
        "--max-memory", "1GB", "256KB", "16TB", "Stop as incomplete if the states need more (default: 3/4 of the host's)");

    private static readonly Setting<int>
        Queue = Setting.Count("--queue", 1, 1, RingRequest.MostQueue, "For aap-ring: commands that wait in a port (default: 1)"),
        Responses = Setting.Count(
            "--responses", 1, 1, RingRequest.MostResponses, "For aap-ring: the responses to a miss (default: 4)");

    private static readonly Setting[] OfProtocols = [Caches, Addresses, Values, Homes, Clusters, Lines, Order, Messages];

    private readonly Option<string> _ports = new("--ports")
    {
        HelpName = "LIST",
        Description = $"For aap-ring: each port's node and the commands that it issues (default: {RingRequest.UsualPorts})",
    };

    private readonly Option<bool> _noStarvation = new("--no-starvation")
    {
        Description = "For aap-ring: leave out the search for starvation",
    };

    private readonly Dictionary<Setting, Option<string>> _options = [];
    private readonly Option<bool> _noSymmetry = new("--no-symmetry")
    {
        Description = "Keep states apart that differ only in the names of caches, addresses or values",
    };

    private readonly Option<bool> _interleave = new("--interleave")
    {
        Description = "Search independent lines together, even if that takes hundreds of millions of states",
    };

    public CheckCommandOptions(Command command)
    {
        foreach (Setting setting in (Setting[])[.. OfProtocols, Memory, Jobs, Queue, Responses])
        {
            string help = setting == Order ? "ORDER" : setting == Memory ? "SIZE" : "N";
            command.Options.Add(_options[setting] = new(setting.Key) { HelpName = help, Description = setting.Meaning });
        }

        foreach (Option option in new Option[] { _ports, _noStarvation, _noSymmetry, _interleave }) command.Options.Add(option);
    }

    public static void Refuse(ParseResult arguments, string subject, params IEnumerable<Option> options)
    {
        if (options.FirstOrDefault(option => arguments.GetResult(option) is { Implicit: false }) is { } given)
            throw new InputException($"{given.Name} does not apply to {subject}; leave it out");
    }

    /// <summary>As <see cref="Read"/>, for the rings of the AAP.</summary>
    public RingRequest ReadRings(ParseResult arguments, Func<string, string?> recorded)
    {
        Refuse(arguments, RingRequest.Name, [.. OfProtocols.Select(setting => _options[setting]), _noSymmetry, _interleave]);
        RingRequest usual = new();
        return new()
        {
            Ports = (arguments.GetValue(_ports) ?? recorded("ports")) is { } ports ? PortRole.ParseAll(ports) : usual.Ports,
            Queue = Given(Queue, arguments, recorded("queue")) ?? usual.Queue,
            Responses = Given(Responses, arguments, recorded("responses")) ?? usual.Responses,
            Starvation = !arguments.GetValue(_noStarvation) && recorded("starvation") != "false",
            Search = ReadSearch(arguments),
        };
    }

    /// <param name="arguments">The command line.</param>
    /// <param name="recorded">Gives a field of <c>model</c> in a result that is run again, to take the default's place.</param>
    /// <param name="protocol">What is checked.</param>
    public CheckRequest Read(ParseResult arguments, Func<string, string?> recorded, Protocol protocol)
    {
        if (protocol is not TwoLevelProtocol) Refuse(arguments, $"{protocol.Name}, which has one level", _options[Clusters]);
        Refuse(arguments, "a protocol", _ports, _noStarvation, _options[Queue], _options[Responses]);

        // The recorded room for lines and messages suits only the recorded size.
        bool resized = Given(Caches, arguments) is not null || Given(Addresses, arguments) is not null;
        var request = new CheckRequest
        {
            Caches = Given(Caches, arguments, recorded("caches")) ?? Usual.Caches,
            Addresses = Given(Addresses, arguments, recorded("addresses")) ?? Usual.Addresses,
            Values = Given(Values, arguments, recorded("values")) ?? Usual.Values,
            Homes = Given(Homes, arguments, recorded("homes")) ?? Usual.Homes,
            Clusters = Given(Clusters, arguments, recorded("clusters")) ?? Usual.Clusters,
            Lines = Given(Lines, arguments, resized ? null : recorded("lines")),
            Order = Given(Order, arguments, recorded("order")),
            MostMessages = Given(Messages, arguments, resized ? null : recorded("maxMessages")),
            Symmetry = !arguments.GetValue(_noSymmetry) && recorded("symmetry") != "false",
            Interleave = arguments.GetValue(_interleave) || recorded("interleave") == "true",
            Search = ReadSearch(arguments),
        };
        if (Given(Clusters, arguments) > request.Caches)
            throw new InputException($"--clusters {request.Clusters} leaves a cluster empty; add --caches {request.Clusters}");
        return request.Homes <= request.Addresses
            ? request
            : throw new InputException($"--homes {request.Homes} leaves a home without a line; add --addresses {request.Homes}");
    }

    private SearchOptions ReadSearch(ParseResult arguments) => Usual.Search with
    {
        Threads = Given(Jobs, arguments) ?? Usual.Search.Threads,
        MostBytes = Given(Memory, arguments) ?? Usual.Search.MostBytes,
    };

    private T? Given<T>(Setting<T> setting, ParseResult arguments, string? recorded = null)
        where T : struct =>
        (arguments.GetValue(_options[setting]) ?? recorded) is { } text ? OptionValue.Parse(setting, text) : null;
}
