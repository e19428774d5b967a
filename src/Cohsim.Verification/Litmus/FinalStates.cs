namespace Cohsim.Verification.Litmus;

/// <summary>Gathers a test's final states, as far as it shows them and its filter lets them through.</summary>
internal sealed class FinalStates(LitmusTest test)
{
    private readonly SortedDictionary<ulong[], bool> _found = new(new HerdOrder(test.Symbols));
    private readonly Place[] _variables =
        [.. test.Shown.Concat(test.Filter.Places).Where(place => !place.IsRegister).Distinct()];

    public IReadOnlyList<Outcome> Outcomes => [.. _found.Select(state => new Outcome(Text(state.Key), state.Value))];

    /// <param name="cores">The threads, all finished.</param>
    /// <param name="readings">Every value that a load of a variable could return now.</param>
    public void Add(IReadOnlyList<CoreState> cores, Func<int, IEnumerable<ulong>> readings)
    {
        ulong[][] choices = [.. _variables.Select(variable => readings(variable.Index).ToArray())];
        Dictionary<int, ulong> memory = [];
        Choose(0);

        // A sound protocol leaves one choice for each variable.
        void Choose(int depth)
        {
            if (depth == _variables.Length)
            {
                if (test.Filter.Holds(ValueOf)) _found[[.. test.Shown.Select(ValueOf)]] = test.Condition.Holds(ValueOf);
                return;
            }

            foreach (ulong value in choices[depth])
            {
                memory[_variables[depth].Index] = value;
                Choose(depth + 1);
            }
        }

        ulong ValueOf(Place place) =>
            test.Symbols.Cast(place, place.IsRegister ? cores[place.Thread].X[place.Index] : memory[place.Index]);
    }

    private string Text(ulong[] values) =>
        string.Join(' ', test.Shown.Zip(values, (place, value) => $"{place}={test.Symbols.Text(place, value)};"));

    /// <summary>Place by place: numbers by value, and then addresses by name.</summary>
    private sealed class HerdOrder(Symbols symbols) : IComparer<ulong[]>
    {
        public int Compare(ulong[]? x, ulong[]? y)
        {
            int at = x.AsSpan().CommonPrefixLength(y);
            if (at == x!.Length) return 0;
            int byName = string.CompareOrdinal(symbols.AddressText(x[at]), symbols.AddressText(y![at]));
            return byName != 0 ? byName : ((long)x[at]).CompareTo((long)y[at]);
        }
    }
}
