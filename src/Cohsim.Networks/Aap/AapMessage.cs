namespace Cohsim.Networks.Aap;

/// <summary>The kinds of message, or a set of them.</summary>
[Flags]
internal enum Kinds : byte
{
    None = 0,

    /// <summary>May cause more traffic, and may be refused.</summary>
    Command = 1,

    /// <summary>Causes nothing, and its port always takes it.</summary>
    Response = 2,
    Both = Command | Response,
}

/// <summary>What fills one slot or one register. The default is no message.</summary>
internal struct AapMessage(Kinds kind, int node, int port, int tag)
{
    private readonly ushort _control = (ushort)((node << 4) | (port << 2) | (int)kind);

    /// <summary>The generation count: zero unless its destination has refused it and it is still on a ring.</summary>
    public ushort Count { get; set; }

    /// <summary>The ports' name for the contents. No node looks at it.</summary>
    public int Tag { get; set; } = tag;

    public readonly Kinds Kind => (Kinds)(_control & 3);

    /// <summary>The node that it is for.</summary>
    public readonly int Node => _control >> 4;

    /// <summary>The port of that node.</summary>
    public readonly int Port => (_control >> 2) & 3;

    public readonly bool IsEmpty => _control == 0;

    public readonly bool IsCommand => (_control & (int)Kinds.Command) != 0;

    public readonly bool IsResponse => (_control & (int)Kinds.Response) != 0;
}

/// <summary>A place on a ring. It belongs to no node.</summary>
internal struct Slot
{
    public AapMessage Message;

    /// <summary>What it is marked to carry.</summary>
    public Kinds Carries;

    public readonly bool Takes(Kinds kind) => Message.IsEmpty && (Carries & kind) != 0;
}
