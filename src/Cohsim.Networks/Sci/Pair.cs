namespace Cohsim.Networks.Sci;

/// <summary>
/// Two symbols, as an integer: idles with their bits, or part of a <see cref="Frame"/>. Packets, echoes and gaps are all whole
/// pairs, so nothing is lost by moving two symbols at a time.
/// </summary>
internal static class Pair
{
    public const int Symbols = 2, Bytes = 4;

    /// <summary>Equal to no pair.</summary>
    public const int None = -1;

    /// <summary>On a link, a cycle that the sender's clock left out. Only an <see cref="ElasticBuffer"/> takes it.</summary>
    public const int Missed = 32;

    /// <summary>The bits of an idle pair.</summary>
    public const int Go = 2, Circulation = 4, Allocation = 8, Counts = Circulation | Allocation, BadParity = 16;

    // The flag line falls four symbols before a packet's end, which is the pair marked as closing.
    private const int InPacket = 1, Head = 2, Closing = 4, Tail = 8, FrameShift = 5;

    public static int Of(Frame frame, int index) =>
        (frame.Number << FrameShift) | InPacket | (index == 0 ? Head : 0)
        | (index == frame.Pairs - 2 ? Closing : 0) | (index == frame.Pairs - 1 ? Tail : 0);

    public static int FrameOf(int pair) => pair >> FrameShift;

    public static bool IsIdle(int pair) => (pair & InPacket) == 0;

    public static bool IsGo(int pair) => (pair & (InPacket | Go)) == Go;

    public static bool IsHead(int pair) => (pair & (InPacket | Head)) == (InPacket | Head);

    public static bool IsBody(int pair) => (pair & (InPacket | Head | Closing | Tail)) == InPacket;

    public static bool IsClosing(int pair) => (pair & (InPacket | Closing)) == (InPacket | Closing);

    public static bool IsTail(int pair) => (pair & (InPacket | Tail)) == (InPacket | Tail);
}
