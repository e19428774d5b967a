using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

/// <summary>
/// Says which messages keep their order. Messages are kept sorted by channel and, within one, oldest first; so equal
/// networks have equal bytes. Without order, only identical messages share a channel.
/// </summary>
internal readonly struct Channels(MessageOrder order, int homes, ProtocolTraits traits)
{
    private const ulong Destination = Parcel.NetworkAndPlaceBits | Parcel.ReceiverBits;
    private const ulong NextStop = Parcel.ReceiverBits | Parcel.AddressBits;

    private readonly int _ordered = order == MessageOrder.None ? 0 : traits.OrderedBits;
    private readonly int _singleQueue = traits.SingleQueue ?? -1;

    public ulong StallQueueOf(Parcel parcel) =>
        parcel.At(Place.Stalled).Bits & (IsInSingleQueue(parcel) ? Destination : Destination | Parcel.AddressBits);

    /// <summary>Whether the message, if it is stalled, holds up those about other lines too.</summary>
    public bool IsInSingleQueue(Parcel parcel) => parcel.Network == _singleQueue && parcel.Receiver != AbstractMemory.Home;

    /// <summary>
    /// Whether the message must leave the network to wait behind a stalled one, since its channel carries other lines, which
    /// may pass. Any other may as well stay where it is. That has the same deadlocks in fewer states.
    /// </summary>
    public bool QueuesBehindStalls(Parcel parcel) => order >= MessageOrder.Pair && IsOrdered(parcel) && !IsInSingleQueue(parcel);

    /// <summary>Whether the message's channel is itself the queue that it would wait in.</summary>
    public bool StallsInPlace(Parcel parcel) => order == MessageOrder.Total && IsOrdered(parcel) && IsInSingleQueue(parcel);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Of(Parcel parcel)
    {
        if (parcel.Place == Place.Stalled) return StallQueueOf(parcel);
        if (parcel.Place == Place.Ring) return new Parcel(parcel.Bits & NextStop).At(Place.Ring).Bits;
        return !IsOrdered(parcel) || parcel.Place != Place.Network ? parcel.Bits : Ordered(parcel);
    }

    /// <summary>Puts a message behind the others of its channel, in a list whose last place is free.</summary>
    public void Insert(Span<Parcel> list, Parcel parcel)
    {
        ulong channel = Of(parcel);
        int at = list.Length - 1;
        for (; at > 0 && Of(list[at - 1]) > channel; at--) list[at] = list[at - 1];
        list[at] = parcel;
    }

    private bool IsOrdered(Parcel parcel) => (_ordered >> parcel.Network & 1) != 0;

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
