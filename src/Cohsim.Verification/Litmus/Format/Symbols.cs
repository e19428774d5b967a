namespace Cohsim.Verification.Litmus;

/// <summary>
/// The names that have addresses (variables, and labels used as values), and what is declared about variables and registers.
/// </summary>
internal sealed class Symbols
{
    public const int MostNames = 64;

    /// <summary>The bytes behind each name, whatever its type.</summary>
    public const int Bytes = 8;

    /// <summary>Each name has a cache line to itself, however long the machine's lines are.</summary>
    public const int LineShift = 12;

    // Addresses fit a signed word, so that any test may store them, and lie far from the numbers that tests compute.
    private const ulong FirstAddress = 0x5A3C_0000, Stride = 1 << LineShift;

    private readonly List<string> _names = [];
    private readonly Dictionary<Place, DataType> _types = [];
    private readonly Dictionary<Place, ulong> _initial = [];

    public int Count => _names.Count;

    public static ulong AddressOf(int index) => FirstAddress + ((ulong)index * Stride);

    public static string LabelName(int thread, string label) => $"{thread}:{label}";

    public string NameOf(int index) => _names[index];

    /// <summary>The index of a name, which is added if it is new.</summary>
    public int IndexOf(string name)
    {
        if (!_names.Contains(name)) _names.Add(name);
        return _names.IndexOf(name);
    }

    public bool TryLocate(ulong address, out int index, out int offset)
    {
        (ulong line, ulong within) = Math.DivRem(address - FirstAddress, Stride);
        (index, offset) = ((int)line, (int)within);
        return line < (ulong)_names.Count;
    }

    public void Declare(Place place, DataType type) => _types[place] = type;

    /// <returns>False if it has a different initial value already.</returns>
    public bool Initialize(Place place, ulong value) => _initial.TryAdd(place, value) || _initial[place] == value;

    public ulong InitialValue(Place place)
    {
        ulong value = _initial.GetValueOrDefault(place);
        if (place.IsRegister || !_types.TryGetValue(place, out DataType type)) return value;
        return (type with { Signed = false }).Extend(value);
    }

    /// <summary>A value as a final state has it: an address whole, and a number cut to the type of its place.</summary>
    public ulong Cast(Place place, ulong value) => TryLocate(value, out _, out _) ? value : TypeOf(place).Extend(value);

    public string Text(Place place, ulong value) => AddressText(value) ?? TypeOf(place).Text(value);

    /// <returns>Null if the value is not an address.</returns>
    public string? AddressText(ulong value) =>
        TryLocate(value, out int index, out int offset) ? _names[index] + (offset == 0 ? "" : $"+{offset}") : null;

    private DataType TypeOf(Place place) => _types.GetValueOrDefault(place, DataType.Int);
}
