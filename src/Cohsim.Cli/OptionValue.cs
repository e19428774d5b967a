using Cohsim.Engine;

namespace Cohsim.Cli;

internal static class OptionValue
{
    /// <summary>Reads an option's text as a setting named after the option, for the same units and errors.</summary>
    public static T Parse<T>(Setting<T> setting, string text)
    {
        try
        {
            return (T)setting.Parse(text)!;
        }
        catch (FormatException problem)
        {
            throw new InputException($"{setting.Key} cannot be {Spelling.Quote(text)}: {problem.Message}", problem);
        }
    }
}
