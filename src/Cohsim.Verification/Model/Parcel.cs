using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

internal enum Place : byte
{
    Network,

    /// <summary>At its receiver, which has put it off.</summary>
    Stalled,

    /// <summary>A bus grant that is still to be given.</summary>
    Arbiter,

    /// <summary>The alarm of a timer that is set.</summary>
    Timer,

    /// <summary>A probe on its way to the next node of the ring, which is its receiver.</summary>
    Ring,
}

/// <summary>A message under way, with its address and data, in one word.</summary>
/// <remarks>Nodes are the numbers of caches and bridges, or -1 for the home.</remarks>
internal readonly record struct Parcel(ulong Bits)
{
    public const ulong SenderBits = 15UL << SenderAt, ReceiverBits = 15UL << ReceiverAt, AddressBits = 15UL << AddressAt;
    public const ulong NetworkAndPlaceBits = ulong.MaxValue << NetworkAt;
    public const ulong NodeAndAddressBits = SenderBits | ReceiverBits | AddressBits | (15UL << RequesterAt) | (15UL << PeerAt);

    /// <summary>How many nodes it can tell apart.</summary>
    public const int Nodes = 16;

    private const int MostCount = 2047;
    private const ulong CountBits = 0xFFF;
    private const int PeerAt = 12, KindAt = 16, DataAt = 24, FlagAt = 32, HasDataAt = 33, RequesterAt = 36;
    private const int SenderAt = 40, ReceiverAt = 44, AddressAt = 48, TagAt = 52, NetworkAt = 58, PlaceAt = 61;

    public byte Kind => (byte)(Bits >> KindAt);

    public int Sender => Nibble(SenderAt) - 1;

    public int Receiver => Nibble(ReceiverAt) - 1;

    public int Requester => Nibble(RequesterAt) - 1;

    public int Peer => Nibble(PeerAt) - 1;

    public int Address => Nibble(AddressAt);

    public int Network => (int)(Bits >> NetworkAt) & 7;

    public Place Place => (Place)(Bits >> PlaceAt);

    public bool HasData => (Bits >> HasDataAt & 1) != 0;

    /// <summary>The data as <see cref="Layout"/> keeps it.</summary>
    public byte Data => (byte)(Bits >> DataAt);

    public Message Body => new()
    {
        Kind = Kind,
        Flag = (Bits >> FlagAt & 1) != 0,
        Tag = (int)(Bits >> TagAt),
        Count = (short)((short)(Bits << 4) >> 4),
        Sender = new(Sender),
        Requester = new(Requester),
        Peer = new(Peer),
    };

    public static Parcel Of(Message body, int sender, int receiver, int address, int network)
    {
        ulong contents = ((ulong)body.Kind << KindAt) | (body.Flag ? 1UL << FlagAt : 0) | ((ulong)body.Tag << TagAt);
        return new Parcel(contents | ((ulong)network << NetworkAt)).WithCount(body.Count)
            .Readdressed(sender, receiver, body.Requester.Index, body.Peer.Index, address);
    }

    public Parcel Readdressed(int sender, int receiver, int requester, int peer, int address) => new(
        (Bits & ~NodeAndAddressBits) | ((ulong)(sender + 1) << SenderAt) | ((ulong)(receiver + 1) << ReceiverAt)
        | ((ulong)(requester + 1) << RequesterAt) | ((ulong)(peer + 1) << PeerAt) | ((ulong)address << AddressAt));

    public Parcel To(int receiver) => new((Bits & ~ReceiverBits) | ((ulong)(receiver + 1) << ReceiverAt));

    public Parcel As(byte kind) => new((Bits & ~(0xFFUL << KindAt)) | ((ulong)kind << KindAt));

    public Parcel About(int address) => new((Bits & ~AddressBits) | ((ulong)address << AddressAt));

    public Parcel At(Place place) => new((Bits & ~(7UL << PlaceAt)) | ((ulong)place << PlaceAt));

    public Parcel WithCount(short count) => Math.Abs((int)count) <= MostCount
        ? new((Bits & ~CountBits) | ((ushort)count & CountBits))
        : throw new InvalidOperationException($"A count of {count} is beyond the checker's {MostCount}.");

    public Parcel WithData(byte data) => new((Bits & ~(0xFFUL << DataAt)) | ((ulong)data << DataAt) | (1UL << HasDataAt));

    private int Nibble(int at) => (int)(Bits >> at) & 15;
}
