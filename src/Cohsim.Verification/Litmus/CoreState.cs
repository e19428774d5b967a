using System.Runtime.InteropServices;
using Cohsim.Machines.Cores;

namespace Cohsim.Verification.Litmus;

/// <summary>A thread and its store buffer. It must not change once it has been numbered.</summary>
internal sealed class CoreState(ulong[] registers) : IEquatable<CoreState>
{
    public ulong[] X { get; } = registers;

    /// <summary>The index of the next instruction.</summary>
    public int Next { get; set; }

    /// <summary>Whether that instruction's access is with the cache.</summary>
    public bool Waits { get; set; }

    /// <summary>The address of the last load-reserved, or zero. The line knows whether it still holds.</summary>
    public ulong Reserved { get; set; }

    /// <summary>Oldest first.</summary>
    public BufferedStore[] Stores { get; set; } = [];

    public CoreState Copy() => new([.. X]) { Next = Next, Waits = Waits, Reserved = Reserved, Stores = [.. Stores] };

    public bool Equals(CoreState? other) => other is not null
        && (Next, Waits, Reserved) == (other.Next, other.Waits, other.Reserved)
        && X.AsSpan().SequenceEqual(other.X) && Stores.AsSpan().SequenceEqual(other.Stores);

    public override bool Equals(object? obj) => Equals(obj as CoreState);

    public override int GetHashCode()
    {
        HashCode hash = default;
        hash.Add((Next, Waits, Reserved));
        hash.AddBytes(MemoryMarshal.AsBytes(X.AsSpan()));
        foreach (BufferedStore store in Stores) hash.Add(store);
        return hash.ToHashCode();
    }
}
