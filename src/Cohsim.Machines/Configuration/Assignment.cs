using Cohsim.Engine;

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

    private static string Unquote(string text) =>
        text.Trim() is [var first, .. var inside, var last] && RelaxedToml.IsQuote(first) && RelaxedToml.IsQuote(last)
            ? inside
            : text.Trim();
}
