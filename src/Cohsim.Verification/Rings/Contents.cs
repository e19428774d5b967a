using System.Runtime.CompilerServices;
using Cohsim.Networks.Aap;

namespace Cohsim.Verification.Rings;

/// <summary>What the checker's ports keep in a message's tag.</summary>
/// <param name="Purpose">Why it is sent.</param>
/// <param name="From">The port that sent it.</param>
/// <param name="To">The port that it is for.</param>
/// <param name="Ahead">Of a command, how many earlier ones between the same two ports are still under way.</param>
internal readonly record struct Contents(Purpose Purpose, byte From, byte To, byte Ahead = 0)
{
    public const int Flows = 2 * PortRole.MostPorts * PortRole.MostPorts;

    public int Tag => Unsafe.BitCast<Contents, int>(this);

    /// <summary>A number for all commands, or all responses, from one port to one port.</summary>
    public int Flow => (2 * ((From * PortRole.MostPorts) + To)) + (Purpose == Purpose.Data ? 1 : 0);

    public static Contents Of(AapMessage message) => Unsafe.BitCast<int, Contents>(message.Tag);

    public static Contents OfFlow(int flow) => new(
        flow % 2 == 0 ? Purpose.Any : Purpose.Data, (byte)(flow / 2 / PortRole.MostPorts), (byte)(flow / 2 % PortRole.MostPorts));
}
