using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

internal enum Place : byte
{
    Network,

    /// <summary>At its receiver, which has put it off.</summary>
    Stalled,

    /// <summary>A bus grant that is still to be given.</summary>
    Arbiter,
}

/// <summary>A message under way, with its address and data, in one word. Nodes are cache numbers, or -1 for the home.</summary>
internal readonly record struct Parcel(ulong Bits)
{
    public const ulong SenderBits = 15UL << SenderAt, ReceiverBits = 15UL << ReceiverAt, AddressBits = 15UL << AddressAt;
    public const ulong NetworkAndPlaceBits = 0xFFUL << NetworkAt;
    public const ulong NodeAndAddressBits = SenderBits | ReceiverBits | AddressBits | (15UL << RequesterAt);

    private const int KindAt = 16, DataAt = 24, FlagAt = 32, HasDataAt = 33, RequesterAt = 36;
    private const int SenderAt = 40, ReceiverAt = 44, AddressAt = 48, NetworkAt = 52, PlaceAt = 56;

    public byte Kind => (byte)(Bits >> KindAt);

    public int Sender => Nibble(SenderAt) - 1;

    public int Receiver => Nibble(ReceiverAt) - 1;

    public int Requester => Nibble(RequesterAt) - 1;

    public int Address => Nibble(AddressAt);

    public Place Place => (Place)(Bits >> PlaceAt);

    public bool HasData => (Bits >> HasDataAt & 1) != 0;

    /// <summary>The data as <see cref="Layout"/> keeps it.</summary>
    public byte Data => (byte)(Bits >> DataAt);

    public Message Body => new()
    {
        Kind = Kind,
        Flag = (Bits >> FlagAt & 1) != 0,
        Count = (short)Bits,
        Sender = new(Sender),
        Requester = new(Requester),
    };

    public static Parcel Of(Message body, int sender, int receiver, int address, int network)
    {
        ulong contents = (ushort)body.Count | ((ulong)body.Kind << KindAt) | (body.Flag ? 1UL << FlagAt : 0);
        return new Parcel(contents | ((ulong)network << NetworkAt)).Readdressed(sender, receiver, body.Requester.Index, address);
    }

    public Parcel Readdressed(int sender, int receiver, int requester, int address) => new(
        (Bits & ~NodeAndAddressBits) | ((ulong)(sender + 1) << SenderAt) | ((ulong)(receiver + 1) << ReceiverAt)
        | ((ulong)(requester + 1) << RequesterAt) | ((ulong)address << AddressAt));

    public Parcel To(int receiver) => new((Bits & ~ReceiverBits) | ((ulong)(receiver + 1) << ReceiverAt));

    public Parcel About(int address) => new((Bits & ~AddressBits) | ((ulong)address << AddressAt));

    public Parcel At(Place place) => new((Bits & ~(0xFFUL << PlaceAt)) | ((ulong)place << PlaceAt));

    public Parcel WithCount(short count) => new((Bits & ~0xFFFFUL) | (ushort)count);

    public Parcel WithData(byte data) => new((Bits & ~(0xFFUL << DataAt)) | ((ulong)data << DataAt) | (1UL << HasDataAt));

    private int Nibble(int at) => (int)(Bits >> at) & 15;
}
