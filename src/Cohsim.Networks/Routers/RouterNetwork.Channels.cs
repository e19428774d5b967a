using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Routers;

// How heads find their way, and are given virtual channels.
internal sealed partial class RouterNetwork
{
    private readonly Allocator _channelAllocator;

    // Whether a head looks at the room in a free channel.
    private readonly bool _isChoosy;

    // Null if every stage takes new work in each cycle.
    private readonly Batches[]? _batches;

    /// <summary>When work that comes to a stage that is not pipelined can start: with the next batch.</summary>
    private static long Join(ref long batch, long cycle, int length) =>
        cycle <= batch ? batch : batch = Math.Max(cycle, batch + length);

    private void AllocateChannels(ref Router router)
    {
        bool isOpen = _batches is null || _now >= _batches[router.Number].Channel + _design.Channel;
        int count = 0;
        ulong asked = 0, contested = 0;
        for (ulong inputs = router.Waiting; inputs != 0; inputs &= inputs - 1)
        {
            int input = router.FirstInput + Lowest(inputs);
            for (ulong heads = _ports[input].Occupied & ~_ports[input].Routed; heads != 0; heads &= heads - 1)
            {
                int index = (input << _shift) + Lowest(heads);
                ref Channel channel = ref _channels[index];
                if (channel.ReadyAt > _step || (!channel.KnowsExit && !Route(in router, ref channel)) || !isOpen) continue;
                if (_batches is not null) _batches[router.Number].Channel = _now;
                (int exit, ulong open) = OpenChannels(in router, ref channel);
                if (open == 0) continue;
                ref Request request = ref _requests[count++];
                (request.Input, request.First) = (index, _farEnds[router.FirstOutput + exit] << _shift);
                (request.Outputs, request.Note) = (open, (ulong)exit);
                contested |= asked & (1UL << exit);
                asked |= 1UL << exit;
            }
        }

        Span<Request> requests = _requests.AsSpan(0, count);
        if (contested != 0) _channelAllocator.Match(requests);
        foreach (ref Request request in requests)
        {
            int granted = contested != 0
                ? request.Granted
                : _channelAllocator.GrantAlone(request.Input, request.First, request.Outputs);
            if (granted != Request.Refused) Grant(ref router, request.Input, (int)request.Note, request.First + granted);
        }
    }

    /// <summary>Finds a head's fixed route, and says whether that took no time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Route(in Router router, ref Channel channel)
    {
        ref Worm worm = ref _worms[channel.First];
        (int exit, int lane) = (worm.Exit, 0);
        if (worm.Goal != router.Number)
        {
            (exit, lane) = _routing.Next(router.Number, worm.Goal, worm.Link, worm.Lane, coin: false);
            if (worm.Coins != 0 && (worm.Coins >> _wiring.LinksFrom(router.Number)[exit].Dimension & 1) != 0)
                (exit, lane) = _routing.Next(router.Number, worm.Goal, worm.Link, worm.Lane, coin: true);
        }

        (channel.Exit, channel.Lane, channel.KnowsExit) = ((byte)exit, (byte)lane, true);
        if (_design.Route == 0) return true;
        long start = _batches is null ? _step : Join(ref _batches[router.Number].Route, _now, _design.Route);
        channel.ReadyAt = start + _design.Route;
        return false;
    }

    /// <summary>The channels of its fixed route that a head may take, free or not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong FixedChannels(in Router router, in Channel channel, in Worm worm)
    {
        ref readonly ChannelMap.Share share = ref _map[worm.Group];
        return worm.Goal == router.Number ? share.Ejection : channel.Lane == 0 ? share.Lower : share.Upper;
    }

    /// <summary>The output port that a head asks for now, and the channels there that it could have.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Exit, ulong Channels) OpenChannels(in Router router, ref Channel channel)
    {
        ref Worm worm = ref _worms[channel.First];
        if (_routing.IsAdaptive && worm.Link < 0 && Adapt(in router, in worm) is (_, not 0) adaptive) return adaptive;
        int far = _farEnds[router.FirstOutput + channel.Exit];
        ulong open = _ports[far].Free & FixedChannels(in router, in channel, in worm);
        if (_isChoosy) open = WithRoom(far, open, RoomNeeded(worm.Flits));
        return (channel.Exit, Plan.SinkRefuses && far >= _firstEjection && IsRefused(channel.First) ? 0 : open);
    }

    private bool IsRefused(int id)
    {
        if (Plan.Sink.Accepts(this[id].Packet, this[id].Destination)) return false;
        return _hasMoved = true;
    }

    // An adaptive channel is taken only when empty, since a head behind another packet's tail could not turn to its escape.
    private (int Exit, ulong Channels) Adapt(in Router router, in Worm worm)
    {
        ushort[] hops = _wiring.HopsTo(worm.Goal);
        ReadOnlySpan<Wire> links = _wiring.LinksFrom(router.Number);
        (int Exit, ulong Channels) best = default;
        for (int exit = 0; exit < links.Length; exit++)
        {
            if (hops[links[exit].To] >= hops[router.Number]) continue;
            int far = _farEnds[router.FirstOutput + exit];
            ulong open = WithRoom(far, _ports[far].Free & _map[worm.Group].Adaptive, _design.InputFlits);
            if (BitOperations.PopCount(open) > BitOperations.PopCount(best.Channels)) best = (exit, open);
        }

        return best;
    }

    private int RoomNeeded(int flits) => _design.WaitsForTail ? _design.InputFlits : _design.CutsThrough ? flits : int.MinValue;

    /// <summary>Those of a port's channels that have some room; if a packet may take any, only those with most.</summary>
    private ulong WithRoom(int port, ulong channels, int least)
    {
        ulong found = 0;
        for (; channels != 0; channels &= channels - 1)
        {
            int channel = (port << _shift) + Lowest(channels), room = _credits[channel];
            if (_ports[port].Kind == PortKind.BufferedLink) room += _credits[_channels.Length + channel] - _design.OutputFlits;
            if (room < least) continue;
            if (room > least && _map.Choice == ChannelChoice.Any) (least, found) = (room, 0);
            found |= channels & (0 - channels);
        }

        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Grant(ref Router router, int index, int exit, int target)
    {
        ref Channel channel = ref _channels[index];
        ref Port input = ref _ports[index >> _shift], far = ref _ports[target >> _shift];
        ref Worm worm = ref _worms[channel.First];
        ulong taken = BitOf(target);
        far.Free &= ~taken;
        input.Routed |= BitOf(index);
        if ((input.Occupied & ~input.Routed) == 0) router.Waiting &= ~input.Bit;
        (channel.Exit, channel.Target, channel.Left) = ((byte)exit, target, worm.Flits);
        channel.ReadyAt = _step + _design.Channel;
        if (far.Kind == PortKind.Ejection) return;
        Append(ref _channels[target].First, ref _channels[target].Last, channel.First);
        if ((taken & _map[worm.Group].Adaptive) == 0) (worm.Link, worm.Lane) = (far.Origin, channel.Lane);
        _hops++;
    }

    private void Release(int channel) => _ports[channel >> _shift].Free |= BitOf(channel);

    private ulong BitOf(int channel) => 1UL << NumberOf(channel);

    /// <summary>A channel's number within its port.</summary>
    private int NumberOf(int channel) => channel & ((1 << _shift) - 1);
}
