using Cohsim.Engine;

namespace Cohsim.Networks.Aap;

// A port cuts packets into messages of one slot, and hands a packet over when the last of its messages is in.
internal sealed partial class AapNetwork
{
    // A message's tag is its packet's number above the low bits of its own.
    private const int PartBits = 6, PartMask = (1 << PartBits) - 1, MostPackets = int.MaxValue >> PartBits;

    private readonly Port[] _ports;
    private readonly (int Node, int Port)[] _portOfTile;
    private Cargo[] _cargo = new Cargo[64];

    /// <summary>Whether a tile's port has been told of a swap, and has accepted no command since.</summary>
    public bool IsSwapping(int tile) => PortAt(_portOfTile[tile].Node, _portOfTile[tile].Port).IsSwapping;

    protected override void Enter(int id, long cycle)
    {
        if (id > MostPackets) throw new SimulationException($"more than {MostPackets:N0} packets wait for the rings");
        if (id >= _cargo.Length) Array.Resize(ref _cargo, 2 * id);
        Packet packet = this[id].Packet;

        // Every slot has its own address and control bits, so the header takes no room.
        int parts = Math.Max(1, (packet.Bytes - Plan.HeaderBytes + _slotBytes - 1) / _slotBytes);
        _cargo[id] = new() { Parts = parts };
        (int node, int number) = _portOfTile[packet.Source];
        ref Port port = ref PortAt(node, number);
        Kinds kind = packet.IsResponse ? Kinds.Response : Kinds.Command;
        ref Line line = ref packet.IsResponse ? ref port.Responses : ref port.Commands;
        if ((port.Offers & kind) == 0) line.Head = id;
        else _cargo[line.Tail].Next = id;
        line.Tail = id;
        port.Offers |= kind;
        Include(_busy, node);
    }

    private ref Port PortAt(int node, int port) => ref _ports[(node * Rings.Shape.Ports) + port];

    private bool HasOutput(int node)
    {
        foreach (ref Port port in _ports.AsSpan(node * Rings.Shape.Ports, Rings.Shape.Ports))
        {
            if (port.Offers != Kinds.None) return true;
        }

        return false;
    }

    private AapMessage Cut(ref Port port, Kinds kind)
    {
        ref Line line = ref kind == Kinds.Response ? ref port.Responses : ref port.Commands;
        int id = line.Head;
        ref Cargo cargo = ref _cargo[id];
        int part = cargo.Sent++;
        if (part == 0) Depart(id, _now);
        if (cargo.Sent == cargo.Parts && id == line.Tail) port.Offers &= ~kind;
        else if (cargo.Sent == cargo.Parts) line.Head = cargo.Next;
        (int node, int number) = _portOfTile[this[id].Destination];
        return new(kind, node, number, (id << PartBits) | (part & PartMask));
    }

    private bool Accepts(in Port port, int id)
    {
        if (!Plan.SinkRefuses || Plan.Sink.Accepts(this[id].Packet, this[id].Destination)) return true;

        // A sink whose output is blocked may be waiting for the network, but any other is only slow.
        if (port.Offers == Kinds.None) Progress(_now);
        return false;
    }

    private void Collect(ref Port port, AapMessage message)
    {
        int id = message.Tag >> PartBits;
        if (message.IsCommand) port.IsSwapping = false;
        Progress(_now);
        if (++_cargo[id].Received == _cargo[id].Parts) Deliver(id, _now + 1);
    }

    private struct Cargo
    {
        public int Parts, Sent, Received;

        /// <summary>The packet behind it at its source.</summary>
        public int Next;
    }

    private struct Line
    {
        public int Head, Tail;
    }

    private struct Port
    {
        public Line Commands, Responses;

        /// <summary>Which of the two lines have a packet.</summary>
        public Kinds Offers;
        public bool IsSwapping;
    }

    private readonly struct NodePorts(AapNetwork network, int node) : IAapPorts
    {
        public Kinds Offers(int port) => network.PortAt(node, port).Offers;

        public AapMessage Send(int port, Kinds kind) => network.Cut(ref network.PortAt(node, port), kind);

        public bool Accepts(int port, AapMessage command) => network.Accepts(network.PortAt(node, port), command.Tag >> PartBits);

        public void Receive(int port, AapMessage message) => network.Collect(ref network.PortAt(node, port), message);

        public void Swap(int port) => network.PortAt(node, port).IsSwapping = true;

        public void Note(AapEvent what, AapMessage message, int where) => network.Note(node, what, message, where);
    }
}
