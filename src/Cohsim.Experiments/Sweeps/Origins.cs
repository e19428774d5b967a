using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Experiments.Sweeps;

/// <summary>Makes errors name the line of a sweep file that caused them.</summary>
internal static class Origins
{
    /// <summary>Does something with the value, and puts its origin before any complaint.</summary>
    public static T Use<T>(this Assignment given, Func<string, T> use)
    {
        try
        {
            return use(given.Value);
        }
        catch (InputException problem)
        {
            throw new InputException($"{given.Origin}: {problem.Message}", problem);
        }
        catch (FormatException problem)
        {
            throw given.Refuse($"{given.Key} cannot be {Spelling.Quote(given.Value)}: {problem.Message}");
        }
    }

    public static InputException Refuse(this Assignment given, string problemAndCure) => new($"{given.Origin}: {problemAndCure}");

    /// <summary>Refuses the second of any two that mean the same.</summary>
    public static void RefuseRepeats(this IEnumerable<Assignment> all, Func<Assignment, string> meaning, string what)
    {
        Dictionary<string, Assignment> seen = [];
        foreach (Assignment given in all)
        {
            string meant = meaning(given);
            if (!seen.TryAdd(meant, given))
                throw given.Refuse($"the {what} {Spelling.Quote(meant)} is already given at {seen[meant].Origin}; remove one");
        }
    }
}
