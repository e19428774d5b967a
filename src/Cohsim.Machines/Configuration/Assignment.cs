using Cohsim.Engine;
using Cohsim.Networks.Routers;

namespace Cohsim.Machines;

/// <summary>A key and its value as the user wrote them, and where: <c>my.toml:7</c> or <c>--set</c>.</summary>
internal sealed record Assignment(string Key, string Value, string Origin)
{
    /// <summary>Reads <c>KEY=VALUE</c>. The value may be in quotes, as in a machine file.</summary>
    public static Assignment Parse(string text)
    {
        int equals = text.IndexOf('=');
        if (equals < 0 || string.IsNullOrWhiteSpace(text[..equals]))
            throw new InputException($"--set {Spelling.Quote(text)}: write KEY=VALUE, such as l1d.size=16KB");
        return new Assignment(Unquote(text[..equals]), Unquote(text[(equals + 1)..]), "--set");
    }

    /// <summary>Sets it. A path in its value starts from the folder of the file that it was written in.</summary>
    public Settings ApplyTo(Settings settings, string folder) =>
        settings.With(Key, settings.Find(Key) == RouterSettings.Graph ? RouterSettings.Locate(Value, folder) : Value, Origin);

    private static string Unquote(string text) =>
        text.Trim() is [var first, .. var inside, var last] && RelaxedToml.IsQuote(first) && RelaxedToml.IsQuote(last)
            ? inside
            : text.Trim();
}
