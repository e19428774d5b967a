namespace Cohsim.Networks.Routers;

// How routers with speedup or speculation are run. Plain routers never come here, and so pay nothing for it.
internal sealed partial class RouterNetwork
{
    private readonly Speedup? _speedup;

    /// <summary>
    /// Runs switches that have several inputs or outputs for a port, routers that take several steps in a cycle, and heads
    /// that ask for the switch before they have a channel (Peh and Dally, "A Delay Model and Speculative Architecture for
    /// Pipelined Routers").
    /// </summary>
    private sealed class Speedup
    {
        // The steps of this many cycles are a whole number.
        private const long Period = 1_000_000;

        private readonly RouterNetwork _network;
        private readonly RouterDesign _design;
        private readonly long _stepsInPeriod;

        // For each input port, which of the switch's outputs to a port it uses.
        private readonly byte[] _outputOf;

        // For each input of the switch, the channels of its port that use it, and the one whose turn it is.
        private readonly ulong[] _shares;
        private readonly byte[] _turns;

        // For the router in hand: each port's heads that speculate, each bidder's output of the switch, and each request's
        // channels.
        private readonly ulong[] _guessers = new ulong[Wiring.MostPorts], _bidders;
        private readonly byte[] _wanted = new byte[Wiring.MostPorts * ChannelMap.MostChannels];

        // For each input port, the step in which it last freed a slot, and when that credit is due.
        private readonly (long Step, long Due)[] _lastCredit;

        // By how many cycles the allocation of the switch, and that with the crossing, beat their delays in this step.
        private long _switchGain, _crossingGain;

        public Speedup(RouterNetwork network)
        {
            (_network, _design) = (network, network._design);
            _stepsInPeriod = (long)Math.Round(_design.Steps * Period);
            int ports = network._firstEjection;
            (_outputOf, _turns) = (new byte[ports], new byte[ports * _design.SwitchInputs]);
            (_shares, _bidders) = (new ulong[_design.SwitchInputs], new ulong[network._requests.Length]);
            _lastCredit = [.. Enumerable.Repeat((-1L, 0L), ports)];
            for (int number = 0; number < network._map.Count; number++) _shares[number % _shares.Length] |= 1UL << number;
            for (int port = 0; port < ports; port++) _outputOf[port] = (byte)(PlaceOf(port) % _design.SwitchOutputs);
        }

        /// <summary>Runs a cycle's steps, and says whether some router still holds flits.</summary>
        public bool VisitRouters()
        {
            (long periods, long cycle) = Math.DivRem(_network._now, Period);
            for (long step = cycle * _stepsInPeriod / Period; step < (cycle + 1) * _stepsInPeriod / Period; step++)
            {
                _network._step = (periods * _stepsInPeriod) + step;
                _switchGain = Gain(cycle, step, _design.Switch);
                _crossingGain = Gain(cycle, step, _design.Switch + _design.Crossbar);
                if (!Step()) return false;
            }

            return true;
        }

        /// <summary>When a flit that wins the switch now reaches a port, behind those that queue for the link.</summary>
        public long Arrival(int far)
        {
            long alone = _network._now + Math.Max(1, _network._ports[far].Flight - _crossingGain);
            return _network._lastArrival[far] = Math.Max(alone, _network._lastArrival[far] + 1);
        }

        /// <summary>When a slot that is freed now can be used again. A wire carries one step's credits in a cycle.</summary>
        public long CreditDue(int port)
        {
            ref (long Step, long Due) last = ref _lastCredit[port];
            long alone = _network._now + Math.Max(1, _network._ports[port].CreditFlight - _switchGain);
            if (last.Step != _network._step) last = (_network._step, Math.Max(alone, last.Due + 1));
            return last.Due;
        }

        // What a router has finished leaves it when the next cycle begins.
        private long Gain(long cycle, long step, int steps) =>
            steps == 0 ? 0 : cycle + steps - ((((step + steps) * Period) + _stepsInPeriod - 1) / _stepsInPeriod);

        // A grid's inputs count from above and from below in each dimension, whether or not an edge leaves them out.
        private int PlaceOf(int input)
        {
            (Port port, Wiring wiring) = (_network._ports[input], _network._wiring);
            if (wiring.Grid is not { } grid) return input - _network._routers[port.Router].FirstInput;
            return port.Kind == PortKind.Injection
                ? grid.Directions + wiring.NodesOn(port.Router).IndexOf(port.Origin)
                : wiring.Links[port.Origin].Direction ^ 1;
        }

        private bool Step()
        {
            ulong[] busyRouters = _network._busyRouters;
            ulong anyBusy = 0;
            for (int word = 0; word < busyRouters.Length; word++)
            {
                for (ulong busy = busyRouters[word]; busy != 0; busy &= busy - 1)
                {
                    ref Router router = ref _network._routers[(word << 6) + Lowest(busy)];
                    if (_design.Speculates) Guess(in router);
                    if (router.Waiting != 0) _network.AllocateChannels(ref router);
                    if (_design.IsPipelined || _design.Switch <= 1 || _network.StartsBatch(in router)) AllocateSwitch(ref router);
                    if (router.Buffered != 0) _network.DriveLinks(ref router);
                    if ((router.Occupied | router.Buffered) == 0) busyRouters[word] &= ~(1UL << Lowest(busy));
                }

                anyBusy |= busyRouters[word];
            }

            return anyBusy != 0;
        }

        // A head speculates only if some channel that it may take is free and has a credit.
        private void Guess(in Router router)
        {
            RouterNetwork network = _network;
            for (ulong inputs = router.Waiting; inputs != 0; inputs &= inputs - 1)
            {
                int place = Lowest(inputs), input = router.FirstInput + place;
                for (ulong heads = network._ports[input].Occupied & ~network._ports[input].Routed; heads != 0; heads &= heads - 1)
                {
                    ref Channel channel = ref network._channels[(input << network._shift) + Lowest(heads)];
                    if (channel.ReadyAt > network._step) continue;
                    if (!channel.KnowsExit && !network.Route(in router, ref channel)) continue;
                    (int exit, ulong open) = network.OpenChannels(in router, ref channel);
                    int first = network._farEnds[router.FirstOutput + exit] << network._shift;
                    while (open != 0 && network._credits[first + Lowest(open)] == 0) open &= open - 1;
                    if (open == 0) continue;
                    _guessers[place] |= 1UL << Lowest(heads);
                    Wanted(place, Lowest(heads)) = OutputOf(input, exit);
                }
            }
        }

        private void AllocateSwitch(ref Router router)
        {
            RouterNetwork network = _network;
            Span<Request> requests = network._requests.AsSpan(0, Ask(in router));
            if (_design.Speculates) network._switchAllocator.MatchPreferring(requests);
            else network._switchAllocator.Match(requests);
            for (int index = 0; index < requests.Length; index++)
            {
                ref Request request = ref requests[index];
                if (request.Granted == Request.Refused) continue;
                int input = request.Input / _design.SwitchInputs, place = input - router.FirstInput;

                // Of the channels that want this output each has its turn, and one that speculates only if no other does.
                ulong bidders = _bidders[index] & ((request.Note >> request.Granted & 1) != 0 ? ~_guessers[place] : ~0UL);
                int number = Allocator.FirstFrom(bidders, _turns[request.Input]);
                while (Wanted(place, number) != request.Granted) number = Allocator.FirstFrom(bidders, number + 1);
                _turns[request.Input] = (byte)(number + 1);

                // A head that was given no channel, or one without a credit, has won in vain.
                int winner = (input << network._shift) + number;
                if (network.IsRouted(winner) && network._credits[network._channels[winner].Target] > 0)
                    network.Cross(ref router, ref network._ports[input], winner, number, this);
            }

            if (_design.Speculates) Array.Clear(_guessers, 0, network._wiring.Inputs(router.Number));
        }

        /// <summary>Makes a request for each input of the switch that has bidders, and counts them.</summary>
        private int Ask(in Router router)
        {
            RouterNetwork network = _network;
            int count = 0;
            for (ulong inputs = router.Occupied; inputs != 0; inputs &= inputs - 1)
            {
                int place = Lowest(inputs), input = router.FirstInput + place;
                ulong able = 0, routed = network._ports[input].Occupied & network._ports[input].Routed;
                for (; routed != 0; routed &= routed - 1)
                {
                    ref Channel channel = ref network._channels[(input << network._shift) + Lowest(routed)];
                    if (channel.ReadyAt > network._step || network._credits[channel.Target] <= 0) continue;
                    able |= 1UL << Lowest(routed);
                    Wanted(place, Lowest(routed)) = OutputOf(input, channel.Exit);
                }

                for (int share = 0; share < _shares.Length; share++)
                {
                    ulong bidders = (able | _guessers[place]) & _shares[share];
                    if (bidders == 0) continue;
                    _bidders[count] = bidders;
                    network._requests[count++] = new()
                    {
                        Input = (input * _shares.Length) + share,
                        First = router.FirstOutput * _design.SwitchOutputs,
                        Outputs = OutputsOf(place, bidders),
                        Note = OutputsOf(place, bidders & able),
                    };
                }
            }

            return count;
        }

        private ref byte Wanted(int place, int number) => ref _wanted[(place * ChannelMap.MostChannels) + number];

        private byte OutputOf(int input, int exit) => (byte)((exit * _design.SwitchOutputs) + _outputOf[input]);

        private ulong OutputsOf(int place, ulong channels)
        {
            ulong outputs = 0;
            for (; channels != 0; channels &= channels - 1) outputs |= 1UL << Wanted(place, Lowest(channels));
            return outputs;
        }
    }
}
