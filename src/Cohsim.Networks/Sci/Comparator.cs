using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>Picks the packets that the qualified counters take, by their command symbol. A 1 in a mask ignores the bit.</summary>
internal sealed class Comparator(Settings settings)
{
    private readonly int _command = settings.Get(SciSettings.Command), _commandMask = settings.Get(SciSettings.CommandMask);
    private readonly int _flags = settings.Get(SciSettings.Flags), _flagsMask = settings.Get(SciSettings.FlagsMask);
    private readonly bool _others = settings.Get(SciSettings.OtherCommands);

    public bool Takes(int command) => (((command ^ _command) & ~_commandMask) == 0) != _others;

    /// <summary>An echo has its class and transaction id where a send packet has its command.</summary>
    public bool Takes(Frame frame) =>
        TakesFlags(frame) && Takes(frame.IsEcho ? (frame.Piece.Queue << 6) | frame.Transaction : frame.Piece.Command);

    public bool TakesFlags(Frame frame)
    {
        // In a send packet the last two flags fall on the bit for an extended header, and on the command's highest.
        int flags = frame.Kind switch
        {
            FrameKind.Send => ((int)frame.Phase << 3) | (frame.Pairs == Piece.MostPairs ? 2 : 0) | (frame.Piece.Command >> 6),
            FrameKind.Busy => ((int)frame.Phase << 3) | 4 | 2 | frame.Piece.Queue,
            FrameKind.None => (1 << 3) | 4 | frame.Piece.Queue,
            _ => 4 | frame.Piece.Queue,
        };
        return ((flags ^ _flags) & ~_flagsMask) == 0;
    }
}
