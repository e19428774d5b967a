using System.Runtime.CompilerServices;

namespace Cohsim.Protocols.Linked.Trees;

internal enum CacheState : byte
{
    I,

    /// <summary>Linked into the tree.</summary>
    S,

    /// <summary>The tree's only member, and may write.</summary>
    M,

    /// <summary>Asked for a copy to read.</summary>
    IS_D,

    /// <summary>Asked to write, and is not in the tree.</summary>
    IM_D,

    /// <summary>Taken out of the tree by its own write. No other write can come first, so it may still read.</summary>
    SM_D,

    /// <summary>Has the data, and is linking to its predecessor.</summary>
    S_P,

    /// <summary>Has the data, and is linking to its father.</summary>
    S_F,

    /// <summary>Waiting for its subtrees to be invalidated.</summary>
    S_K,

    /// <summary>Evicted, but in the tree until another cache has its place.</summary>
    SI_A,

    /// <summary>Evicted, and waiting for its subtrees to be invalidated.</summary>
    SI_K,

    /// <summary>Written back, but answers for the line until the home has it.</summary>
    MI_A,

    /// <summary>Evicted and then invalidated; waiting for the home's answer.</summary>
    II_A,
}

/// <summary>A line's 3 + K pointers: father, predecessor, successor and sons. One that names the home points nowhere.</summary>
[InlineArray(Count)]
internal struct Pointers
{
    public const int MostSons = 8, FirstSon = 3;

    // They are handed over in pairs, and the sons always end with an empty one.
    public const int Count = FirstSon + MostSons + 1;

    private NodeId _first;
}

internal struct CacheLine
{
    public CacheState State;

    /// <summary>Whether this member has asked to write.</summary>
    public bool Upgrading;

    public Pointers Links;

    public NodeId Father { readonly get => Links[0]; set => Links[0] = value; }

    /// <summary>The cache before this one, level by level.</summary>
    public NodeId Pre { readonly get => Links[1]; set => Links[1] = value; }

    /// <summary>The cache after this one. The last has none, and keeps the next reader's father here.</summary>
    public NodeId Suc { readonly get => Links[2]; set => Links[2] = value; }

    public readonly int Sons
    {
        get
        {
            int sons = 0;
            while (sons < Pointers.MostSons && !Son(sons).IsHome) sons++;
            return sons;
        }
    }

    public readonly NodeId Son(int index) => Links[Pointers.FirstSon + index];

    public void AddSon(NodeId son) => Links[Pointers.FirstSon + Sons] = son;

    public void RemoveSon(NodeId son)
    {
        bool found = false;
        for (int at = Pointers.FirstSon; at < Pointers.Count - 1; at++)
        {
            found |= Links[at] == son;
            if (found) Links[at] = Links[at + 1];
        }
    }

    public override readonly string ToString() =>
        $"{State}{(Upgrading ? ", upgrading" : "")} (under {Father}, after {Pre}, before {Suc}, {Sons} sons)";
}
