using Cohsim.Engine;

namespace Cohsim.Networks.Routers;

// How nodes put flits into their routers.
internal sealed partial class RouterNetwork
{
    private readonly Source[] _sources;
    private readonly SourceQueue[] _queues;
    private readonly ulong[] _busySources;

    // For each node, its router's output port to it.
    private readonly byte[] _exits;
    private readonly SeededRandom? _coins;

    /// <summary>Whether some flit of the packets that have joined a node's queues is still there.</summary>
    public bool IsSending(int node) => _sources[node].Queues != 0;

    protected override void Enter(int id, long cycle)
    {
        if (id >= _worms.Length) Array.Resize(ref _worms, 2 * id);
        (Packet packet, int destination) = (this[id].Packet, this[id].Destination);
        int group = _map.GroupOf(packet), node = packet.Source;
        _worms[id] = new()
        {
            Next = Worm.None,
            Flits = _design.FlitsOf(packet.Bytes),
            Link = -1,
            Goal = (short)_wiring.Places[destination],
            Exit = _exits[destination],
            Group = (byte)group,
            Coins = (ushort)(_coins?.Next() ?? 0),
        };
        ref SourceQueue queue = ref _queues[(node * _map.Groups) + group];
        Append(ref queue.First, ref queue.Last, id);
        _sources[node].Queues |= 1UL << group;
        _busySources[node >> 6] |= 1UL << node;
    }

    private void Append(ref int first, ref int last, int id)
    {
        if (first == Worm.None) first = id;
        else _worms[last].Next = id;
        last = id;
    }

    private int RemoveFirst(ref int first)
    {
        int id = first;
        (first, _worms[id].Next) = (_worms[id].Next, Worm.None);
        return id;
    }

    private bool Inject()
    {
        ulong anyBusy = 0;
        for (int word = 0; word < _busySources.Length; word++)
        {
            ulong stillBusy = 0;
            for (ulong busy = _busySources[word]; busy != 0; busy &= busy - 1)
            {
                int node = (word << 6) + Lowest(busy);
                ref Source source = ref _sources[node];
                for (ulong queues = source.Queues; queues != 0;)
                {
                    int group = Allocator.FirstFrom(queues, source.NextQueue);
                    if (TryInject(ref source, node, group)) break;
                    queues &= ~(1UL << group);
                }

                stillBusy |= (source.Queues != 0 ? 1UL : 0) << node;
            }

            anyBusy |= _busySources[word] = stillBusy;
        }

        return anyBusy != 0;
    }

    private bool TryInject(ref Source source, int node, int group)
    {
        ref SourceQueue queue = ref _queues[(node * _map.Groups) + group];
        ref Port port = ref _ports[source.Port];
        int first = source.Port << _shift;
        if (queue.Left == 0 && !TryStart(ref queue, source.Port, _map[group].Injection)) return false;
        int channel = first + queue.Channel;
        if (_credits[channel] == 0) return false;
        _credits[channel]--;
        Launch(ref port, channel, _now + port.Flight);
        source.NextQueue = group + 1;
        if (--queue.Left > 0) return true;
        RemoveFirst(ref queue.First);
        if (queue.First == Worm.None) source.Queues &= ~(1UL << group);
        return true;
    }

    // A queue has its group's channels to itself, and takes those with room in turn.
    private bool TryStart(ref SourceQueue queue, int port, ulong channels)
    {
        int id = queue.First, flits = _worms[id].Flits;
        channels = WithRoom(port, channels, Math.Max(1, RoomNeeded(flits)));
        if (channels == 0) return false;
        (queue.Channel, queue.Left) = (Allocator.FirstFrom(channels, queue.Channel + 1), flits);
        ref Channel channel = ref _channels[(port << _shift) + queue.Channel];
        Append(ref channel.First, ref channel.Last, id);
        Depart(id, _now);
        if (IsFollowed(id)) DescribeInjection(id, port, queue.Channel);
        return true;
    }
}
