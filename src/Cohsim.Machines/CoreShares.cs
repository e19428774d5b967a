using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>Divides a machine's cores between programs.</summary>
internal static class CoreShares
{
    /// <summary>How many cores each program gets: as asked, or else equally many.</summary>
    /// <exception cref="InputException">The shares do not fit the programs or the machine.</exception>
    public static int[] Of(int programs, int cores, IReadOnlyList<int>? split)
    {
        if (programs == 0) throw new InputException("there is no program to run");
        if (programs > cores)
        {
            throw new InputException(
                $"{programs} programs need a core each, and the machine has {cores}; raise the setting 'cores' or run fewer");
        }

        if (split is null) return [.. Enumerable.Repeat(cores / programs, programs)];
        string given = $"the split {Spelling.Quote(string.Join(',', split))}";
        if (split.Count != programs)
            throw new InputException($"{given} must have a number of cores for each program and copy, which makes {programs}");
        if (split.Any(share => share < 1)) throw new InputException($"{given} leaves a program without a core");
        if (split.Sum(share => (long)share) is var sum && sum > cores)
            throw new InputException($"{given} takes {sum} cores, and the machine has {cores}; raise the setting 'cores'");
        return [.. split];
    }
}
