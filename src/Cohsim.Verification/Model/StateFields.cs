using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

/// <summary>A number, flag, enum, message or node id somewhere within a protocol's struct.</summary>
internal sealed record StateField(string Name, Type Type, int Offset, int Size)
{
    public bool Overlaps(StateField other) => Offset < other.Offset + other.Size && other.Offset < Offset + Size;

    public long Read(ReadOnlySpan<byte> state)
    {
        long value = 0;
        for (int at = Size - 1; at >= 0; at--) value = (value << 8) | state[Offset + at];
        return value;
    }

    public void Write(Span<byte> state, long value)
    {
        for (int at = 0; at < Size; at++) state[Offset + at] = (byte)(value >> (8 * at));
    }

    public string Text(ReadOnlySpan<byte> state) =>
        $"{RuntimeHelpers.Box(ref Unsafe.AsRef(in state[Offset]), Type.TypeHandle)}";
}

/// <summary>What reflection tells about the struct that holds a line's state at a cache or a home.</summary>
internal sealed class StateFields
{
    private readonly List<StateField> _fields = [];
    private readonly int[] _padding;

    public StateFields(Type type)
    {
        Size = RuntimeHelpers.SizeOf(type.TypeHandle);
        Collect("", type, 0);
        Main = _fields.Find(field => field.Type.IsEnum && field.Name == "State") ?? _fields.Find(field => field.Type.IsEnum);
        ILookup<bool, StateField> byIsNode = _fields.ToLookup(field => field.Type == typeof(NodeId));
        HasUnions = byIsNode[true].Any(node => byIsNode[false].Any(node.Overlaps))
            || _fields.Exists(field => field.Type == typeof(Message));
        NodeOffsets = HasUnions ? [] : [.. byIsNode[true].Select(field => field.Offset).Distinct()];
        _padding = [.. Enumerable.Range(0, Size).Except(_fields.SelectMany(field => Enumerable.Range(field.Offset, field.Size)))];
    }

    public int Size { get; }

    public IReadOnlyList<StateField> All => _fields;

    /// <summary>The enum that names the state: the field <c>State</c>, or else the first.</summary>
    public StateField? Main { get; }

    /// <summary>Whether a node id shares its bytes with something else, as in a message, and cannot be renamed.</summary>
    public bool HasUnions { get; }

    /// <summary>Where the node ids are. The byte there is zero for the home, or a cache's number plus one.</summary>
    public int[] NodeOffsets { get; }

    public void ClearPadding(Span<byte> state)
    {
        foreach (int at in _padding) state[at] = 0;
    }

    public string NameOf(ReadOnlySpan<byte> state) => Main?.Text(state) ?? "any";

    /// <summary>The state's name, and the other fields that are not zero.</summary>
    public string Describe(ReadOnlySpan<byte> state)
    {
        List<string> details = [];
        foreach (StateField field in _fields)
        {
            if (field == Main || field.Read(state) == 0) continue;
            details.Add(field.Type == typeof(bool) ? field.Name : $"{field.Name} {field.Text(state)}".TrimStart());
        }

        string others = string.Join(", ", details);
        return Main is null ? $"({others})" : details.Count == 0 ? NameOf(state) : $"{NameOf(state)} ({others})";
    }

    // Marshal.OffsetOf gives the layout for native code, which differs for bool and char.
    private static int OffsetOf(FieldInfo field)
    {
        var method = new DynamicMethod("Offset", typeof(int), [], typeof(StateFields).Module, skipVisibility: true);
        ILGenerator code = method.GetILGenerator();
        LocalBuilder value = code.DeclareLocal(field.DeclaringType!);
        code.Emit(OpCodes.Ldloca, value);
        code.Emit(OpCodes.Ldflda, field);
        code.Emit(OpCodes.Ldloca, value);
        code.Emit(OpCodes.Sub);
        code.Emit(OpCodes.Conv_I4);
        code.Emit(OpCodes.Ret);
        return method.CreateDelegate<Func<int>>()();
    }

    private void Collect(string name, Type type, int offset)
    {
        if (!type.IsValueType) type = typeof(nuint);
        int size = RuntimeHelpers.SizeOf(type.TypeHandle);
        if (type.IsPrimitive || type.IsEnum || type == typeof(NodeId) || type == typeof(Message))
        {
            _fields.Add(new(name, type, offset, size));
            return;
        }

        bool isArray = type.IsDefined(typeof(InlineArrayAttribute)) || type.IsDefined(typeof(UnsafeValueTypeAttribute));
        foreach (FieldInfo field in type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic))
        {
            if (isArray)
            {
                int stride = RuntimeHelpers.SizeOf(field.FieldType.TypeHandle);
                for (int at = 0; at < size; at += stride) Collect($"{name}[{at / stride}]", field.FieldType, offset + at);
                continue;
            }

            // The field behind a property is called <Name>k__BackingField.
            string own = field.Name.TrimStart('<', '_').Split('>')[0];
            Collect(name == "" ? own : $"{name}.{own}", field.FieldType, offset + OffsetOf(field));
        }
    }
}
