using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>
/// Each node makes a packet in each network cycle with one probability, however many wait. Its queue has no bound and takes
/// no memory: a node that has very many packets under way draws the times of the next ones only when there is room for them.
/// </summary>
internal sealed class OpenLoop : TrafficSource
{
    private const int MostUnderWay = 1024;

    // A backlog that grows by more than this many standard deviations of the packets made is no chance fluctuation.
    private const double Deviations = 3;

    private readonly Pattern _pattern;
    private readonly SeededRandom[] _random;
    private readonly Node[] _nodes;
    private readonly double _rate;
    private readonly int _bytes, _batches;
    private readonly long _warmUp, _batchTime;
    private Chance _makes;

    public OpenLoop(TrafficPlan plan)
    {
        Settings settings = plan.Settings;
        (_pattern, _random, _nodes) = (Patterns.Of(plan), plan.Streams("traffic"), new Node[plan.Nodes]);
        (_rate, _bytes) = (settings.Get(TrafficSettings.Rate), (int)settings.Get(TrafficSettings.PacketSize));
        _batches = settings.Get(TrafficSettings.Batches);
        (_warmUp, _batchTime) = (plan.Time(TrafficSettings.WarmUp), plan.Time(TrafficSettings.BatchTime));
    }

    public override bool IsSaturated =>
        Outgrows(_nodes.Sum(node => node.Made), _nodes.Sum(node => node.Delivered))
        || _nodes.Any(node => Outgrows(node.Made, node.Delivered));

    public override NetworkPlan Require(NetworkPlan network) => network with { MostBytes = _bytes };

    public override void Start()
    {
        _makes = new(_rate / Driver.FlitsOf(_bytes));
        Driver.Divide(_warmUp);
        for (int node = 0; node < _nodes.Length; node++)
            Driver.Remind(_nodes[node].Next = Gap(node) - Driver.Clock.Period, node);
    }

    public override void Boundary()
    {
        if (Driver.MeasuredFrom == EventQueue.Never) Driver.BeginMeasuring();
        else Driver.EndBatch();
        if (Driver.Batches == _batches) Driver.Finish();
        else Driver.Divide(Driver.Now + _batchTime);
    }

    public override void Wake(int reminder)
    {
        ref Node node = ref _nodes[reminder];
        while (node.Next <= Driver.Now)
        {
            if (node.IsHeld = node.UnderWay == MostUnderWay) return;
            int destination = _pattern(reminder, _random[reminder]);
            Packet packet = new(reminder, _bytes, 0, 0) { Block = (Driver.Sent * _nodes.Length) + destination };
            Driver.Send(new(packet, destination, node.Next, Driver.Sent));
            node.UnderWay++;
            if (node.Next >= Driver.MeasuredFrom) node.Made++;
            node.Next += Gap(reminder);
        }

        Driver.Remind(node.Next, reminder);
    }

    public override void Ended(in Flight flight, bool arrived)
    {
        ref Node node = ref _nodes[flight.Packet.Source];
        node.UnderWay--;
        if (arrived && Driver.Now >= Driver.MeasuredFrom) node.Delivered++;
        if (node.IsHeld) Wake(flight.Packet.Source);
    }

    public override void Close()
    {
        for (int index = 0; index < _nodes.Length; index++)
        {
            for (ref Node node = ref _nodes[index]; node.Next < Driver.Now; node.Next += Gap(index))
            {
                Driver.Offer(_bytes, node.Next);
                if (node.Next >= Driver.MeasuredFrom) node.Made++;
            }
        }
    }

    private static bool Outgrows(long made, long delivered) => made - delivered > Deviations * Math.Sqrt(made);

    private long Gap(int node) => Driver.Clock.TimeOf(_makes.Gap(_random[node]));

    private struct Node
    {
        /// <summary>When the first packet that it has not sent is made.</summary>
        public long Next;

        /// <summary>Its packets since the warm-up.</summary>
        public long Made, Delivered;

        public int UnderWay;
        public bool IsHeld;
    }
}
