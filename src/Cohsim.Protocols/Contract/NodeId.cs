namespace Cohsim.Protocols;

/// <summary>One of the caches, or the home of the line at hand. Protocols only compare and pass on ids.</summary>
public readonly record struct NodeId
{
    // Zero is the home, so that a cleared field names no cache.
    private readonly ushort _number;

    internal NodeId(int cache) => _number = (ushort)(cache + 1);

    public static NodeId Home => default;

    public bool IsHome => _number == 0;

    internal int Index => _number - 1;

    public override string ToString() => IsHome ? "home" : $"cache {Index}";
}
