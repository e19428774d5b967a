using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Protocols;

/// <summary>A set of caches, in storage that the host sizes to its machine.</summary>
public readonly ref struct NodeSet
{
    private readonly Span<ulong> _words;
    private readonly int _nodes;

    internal NodeSet(Span<ulong> words, int nodes)
    {
        _words = words;
        _nodes = nodes;
    }

    public int Count
    {
        get
        {
            int count = 0;
            foreach (ulong word in _words) count += BitOperations.PopCount(word);
            return count;
        }
    }

    public bool IsEmpty => !_words.ContainsAnyExcept(0UL);

    /// <summary>The member with the lowest number, or the home if there is none. This tells caches apart.</summary>
    public NodeId First => After(NodeId.Home);

    /// <summary>The member with the next higher number, or the home if there is none. This tells caches apart.</summary>
    public NodeId After(NodeId node)
    {
        for (int index = node.Index + 1; index < _nodes; index = (index | 63) + 1)
        {
            ulong rest = _words[index >> 6] >> index;
            if (rest != 0) return new(index + BitOperations.TrailingZeroCount(rest));
        }

        return NodeId.Home;
    }

    public bool Contains(NodeId node) => (WordOf(node) & (1UL << node.Index)) != 0;

    public void Add(NodeId node) => WordOf(node) |= 1UL << node.Index;

    public void Remove(NodeId node) => WordOf(node) &= ~(1UL << node.Index);

    /// <summary>Adds a node that is no member, or removes one that is.</summary>
    public void Flip(NodeId node) => WordOf(node) ^= 1UL << node.Index;

    /// <summary>Adds all that share a group with a node, where a group is <paramref name="size"/> consecutive caches.</summary>
    public void AddGroupOf(NodeId node, int size)
    {
        if (node.IsHome) throw NotACache();
        int first = node.Index / size * size;
        for (int index = first; index < Math.Min(first + size, _nodes); index++) Add(new(index));
    }

    public void AddAll()
    {
        _words.Fill(ulong.MaxValue);
        _words[^1] >>= -_nodes & 63;
    }

    public void UnionWith(NodeSet other)
    {
        for (int at = 0; at < _words.Length; at++) _words[at] |= other._words[at];
    }

    public void ExceptWith(NodeSet other)
    {
        for (int at = 0; at < _words.Length; at++) _words[at] &= ~other._words[at];
    }

    public void Clear()
    {
        foreach (ref ulong word in _words) word = 0;
    }

    internal static int WordsFor(int nodes) => (nodes + 63) / 64;

    /// <summary>Lists the members in rising order.</summary>
    internal Span<int> CopyTo(Span<int> indices)
    {
        int count = 0;
        for (int at = 0; at < _words.Length; at++)
        {
            for (ulong word = _words[at]; word != 0; word &= word - 1)
                indices[count++] = (at * 64) + BitOperations.TrailingZeroCount(word);
        }

        return indices[..count];
    }

    private static ArgumentException NotACache() => new("A NodeSet holds only caches, and was given the home.");

    // This test takes the place of the span's own.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref ulong WordOf(NodeId node)
    {
        Span<ulong> words = _words;
        int at = node.Index >> 6;
        if ((uint)at >= (uint)words.Length) throw NotACache();
        return ref words[at];
    }
}
