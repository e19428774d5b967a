using System.CommandLine;
using Cohsim.Machines;

namespace Cohsim.Cli;

/// <summary>An option that names a file to write.</summary>
internal sealed class OutputOption : Option<string>
{
    public OutputOption(string name, string description)
        : base(name) => (HelpName, Description) = ("FILE", description);

    /// <summary>Makes sure before the work that the file can be written and is no input; null if none is asked for.</summary>
    public OutputFile? Prepare(ParseResult arguments, StandardStreams streams, IEnumerable<(string Path, string Role)> inUse) =>
        arguments.GetValue(this) is { } path ? OutputFile.Prepare(Name, path, streams.Output, streams.Error, inUse) : null;
}
