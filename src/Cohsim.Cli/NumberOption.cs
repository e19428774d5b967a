using System.CommandLine;
using Cohsim.Engine;

namespace Cohsim.Cli;

/// <summary>
/// An option whose value is a positive count, written as in settings: <c>10M</c>, <c>1e7</c>, <c>10_000_000</c>.
/// </summary>
internal sealed class NumberOption : Option<string>
{
    private readonly long _usual, _most;

    public NumberOption(string name, long usual, long most, string description)
        : base(name) =>
        (_usual, _most, HelpName, Description) = (usual, most, "N", $"{description} (default: {usual})");

    /// <param name="arguments">The command line.</param>
    /// <param name="recorded">What a result that is run again had, which takes the place of the default.</param>
    public long Read(ParseResult arguments, string? recorded = null) =>
        (arguments.GetValue(this) ?? recorded) is { } text
            ? OptionValue.Parse(Setting.Number(Name, _usual, 1, _most, ""), text)
            : _usual;
}
