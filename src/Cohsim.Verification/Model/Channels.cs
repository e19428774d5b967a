using System.Runtime.CompilerServices;
using Cohsim.Engine;

namespace Cohsim.Verification.Model;

/// <summary>
/// Says which messages keep their order. Messages are kept sorted by channel and, within one, oldest first; so equal
/// networks have equal bytes. Without order, only identical messages share a channel.
/// </summary>
internal readonly struct Channels(MessageOrder order, int homes)
{
    private const ulong Destination = Parcel.NetworkAndPlaceBits | Parcel.ReceiverBits;

    public static ulong StallQueueOf(Parcel parcel) => parcel.At(Place.Stalled).Bits & (Destination | Parcel.AddressBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Of(Parcel parcel)
    {
        if (parcel.Place == Place.Stalled) return StallQueueOf(parcel);
        return order == MessageOrder.None || parcel.Place != Place.Network ? parcel.Bits : Ordered(parcel);
    }

    /// <summary>Puts a message behind the others of its channel, in a list whose last place is free.</summary>
    public void Insert(Span<Parcel> list, Parcel parcel)
    {
        ulong channel = Of(parcel);
        int at = list.Length - 1;
        for (; at > 0 && Of(list[at - 1]) > channel; at--) list[at] = list[at - 1];
        list[at] = parcel;
    }

    private ulong Ordered(Parcel parcel)
    {
        if (order == MessageOrder.Address) return parcel.Bits & (Destination | Parcel.SenderBits | Parcel.AddressBits);

        // Under total order each receiver gets its messages in the one order in which all were sent.
        bool pair = order == MessageOrder.Pair;
        bool hasHome = parcel.Receiver == AbstractMemory.Home || (pair && parcel.Sender == AbstractMemory.Home);
        return parcel.About(hasHome ? parcel.Address % homes : 0).Bits
            & (Destination | Parcel.AddressBits | (pair ? Parcel.SenderBits : 0));
    }
}
