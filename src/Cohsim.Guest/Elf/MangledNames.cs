namespace Cohsim.Guest.Elf;

/// <summary>
/// Reads the plain cases of the Itanium C++ ABI's names: functions, members, constructors and destructors in nested
/// scopes, shown without parameters. Templates, operators and lambdas stay as they are, for <c>c++filt</c>.
/// </summary>
internal static class MangledNames
{
    public static string Readable(string symbol)
    {
        if (!symbol.StartsWith("_Z", StringComparison.Ordinal)) return symbol;
        ReadOnlySpan<char> rest = symbol.AsSpan(2);
        bool nested = rest.StartsWith('N');
        if (nested) rest = rest[1..].TrimStart("rVKRO");

        List<string> scopes = [];
        if (rest.StartsWith("St"))
        {
            scopes.Add("std");
            rest = rest[2..];
        }

        do
        {
            if (rest is ['C' or 'D', >= '0' and <= '5', ..] && scopes.Count > 0)
            {
                scopes.Add(rest[0] == 'D' ? "~" + scopes[^1] : scopes[^1]);
                rest = rest[2..];
            }
            else if (TakeIdentifier(ref rest) is { } identifier)
            {
                scopes.Add(identifier == "_GLOBAL__N_1" ? "(anonymous namespace)" : identifier);
            }
            else
            {
                return symbol;
            }
        }
        while (nested && !rest.StartsWith('E'));

        return rest.StartsWith('I') ? symbol : string.Join("::", scopes);
    }

    private static string? TakeIdentifier(ref ReadOnlySpan<char> rest)
    {
        if (rest.StartsWith('L')) rest = rest[1..];   // internal linkage
        int digits = rest.IndexOfAnyExceptInRange('0', '9');
        if (digits <= 0 || !int.TryParse(rest[..digits], out int length) || length == 0 || length > rest.Length - digits)
            return null;
        string identifier = rest.Slice(digits, length).ToString();
        rest = rest[(digits + length)..];
        return identifier;
    }
}
