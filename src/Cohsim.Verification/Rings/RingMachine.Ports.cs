using System.Runtime.CompilerServices;
using Cohsim.Networks.Aap;

namespace Cohsim.Verification.Rings;

// A port serves its queue of commands in order, and has one output register for commands. Its own work and the commands that it
// serves compete for that register. Responses leave by a way of their own, and are taken at once.
internal sealed partial class RingMachine
{
    private readonly RingRequest _request;
    private readonly PortPlan[] _plans;
    private readonly Port[] _ports;
    private readonly int[][] _portsAt;

    public int Ports => _ports.Length;

    public bool HasOutput(int node, int port) => port < _portsAt[node].Length && OffersOf(_portsAt[node][port]) != Kinds.None;

    public string NameOf(int port) => $"{_plans[port].Node}.{_plans[port].Number}";

    /// <summary>Such as <c>write 0.0>1.0</c>.</summary>
    public string NameOf(Contents message) =>
        $"{(message.Purpose is Purpose.Any or Purpose.Relay ? "command" : $"{message.Purpose}".ToLowerInvariant())} "
        + $"{NameOf(message.From)}>{NameOf(message.To)}";

    /// <summary>What is inside a port, in words.</summary>
    public IEnumerable<string> Inside(int number)
    {
        Port port = _ports[number];
        if (port.Waiting > 0) yield return $"serves {NameOf(port.Input[0] with { To = (byte)number })}";
        if (port.Waiting > 1) yield return $"has {port.Waiting - 1} more waiting";
        if (!port.Output.IsEmpty) yield return $"offers {NameOf(Contents.Of(port.Output))}";
        if ((OffersOf(number) & Kinds.Response) != 0) yield return $"has {_request.Responses - port.Responded} responses to send";
    }

    private void Work(int number)
    {
        ref Port port = ref _ports[number];
        if (!port.Output.IsEmpty) return;
        Contents head = port.Input[0];
        bool owes = port.Waiting > 0 && head.Purpose != Purpose.Miss;
        if (!port.IsSwapping && Begin(number))
        {
            WasWilful |= owes;
        }
        else if (owes)
        {
            if (head.Purpose == Purpose.Relay) Issue(number, Purpose.Any, head.To);
            else Issue(number, head.Purpose == Purpose.Read ? Purpose.Doubleword : Purpose.Answer, head.From);
            Pop(ref port);
            Absorb(number);
        }
    }

    /// <summary>The port's own work, within its limits.</summary>
    private bool Begin(int number)
    {
        ref Port port = ref _ports[number];
        PortPlan plan = _plans[number];
        Span<Purpose> possible = stackalloc Purpose[PortRole.Alphabet.Length];
        int count = 0;
        for (Purpose purpose = 0; (int)purpose < possible.Length; purpose++)
        {
            int needed = purpose switch
            {
                Purpose.Coherence => port.Operations + 1,
                Purpose.Miss when plan.Limits[(int)Purpose.Any] > 0 => int.MaxValue,
                Purpose.Miss => port.Awaited + _request.Responses,
                Purpose.Read => port.Reads + 1,
                _ => 1,
            };
            if (needed <= plan.Limits[(int)purpose]) possible[count++] = purpose;
        }

        int choice = _choices.Choose(1 + (count * plan.Targets.Length)) - 1;
        if (choice < 0) return false;
        Purpose chosen = possible[choice % count];
        if (chosen == Purpose.Coherence) port.Operations++;
        if (chosen == Purpose.Miss) port.Awaited += (byte)_request.Responses;
        if (chosen == Purpose.Read) port.Reads++;
        Issue(number, chosen, plan.Targets[choice / count]);
        return true;
    }

    private void Issue(int number, Purpose purpose, int target)
    {
        Contents contents = new(purpose, (byte)number, (byte)target);
        _ports[number].Output = Message(Kinds.Command, contents with { Ahead = (byte)CountUnderWay(contents.Flow) });
        Narrator?.Invoke($"port {NameOf(number)} issues {NameOf(contents)}");
    }

    private AapMessage Message(Kinds kind, Contents contents) =>
        new(kind, _plans[contents.To].Node, _plans[contents.To].Number, contents.Tag);

    /// <summary>Serves the commands at the head of the queue that cause nothing. A slow port is one that refuses.</summary>
    private void Absorb(int number)
    {
        for (ref Port port = ref _ports[number]; port.Waiting > 0; Pop(ref port))
        {
            ref Contents head = ref port.Input[0];
            if (head.Purpose == Purpose.Any) head = Decide(head);
            if (head.Purpose is Purpose.Coherence or Purpose.Miss or Purpose.Read or Purpose.Relay) return;
            if (head.Purpose == Purpose.Answer) port.Operations--;
            if (head.Purpose == Purpose.Doubleword) port.Reads--;
        }
    }

    /// <summary>What a command of any kind turns out to be. Deciding late covers every early choice in fewer states.</summary>
    private Contents Decide(Contents command)
    {
        int[] targets = _plans[command.To].Targets;
        ref Port sender = ref _ports[command.From];
        bool mayMiss = sender.Awaited + _request.Responses <= _plans[command.From].Limits[(int)Purpose.Miss];
        int choice = _choices.Choose(1 + targets.Length + (mayMiss ? 1 : 0));
        if (choice == 0) return command;
        if (choice <= targets.Length) return command with { Purpose = Purpose.Relay, To = (byte)targets[choice - 1] };
        sender.Awaited += (byte)_request.Responses;
        return command with { Purpose = Purpose.Miss };
    }

    private static void Pop(ref Port port)
    {
        Span<Contents> input = port.Input;
        input[1..].CopyTo(input);
        input[^1] = default;
        port.Waiting--;
    }

    private Kinds OffersOf(int number)
    {
        ref Port port = ref _ports[number];
        return (port.Output.IsEmpty ? Kinds.None : Kinds.Command)
            | (port.Waiting > 0 && port.Input[0].Purpose == Purpose.Miss ? Kinds.Response : Kinds.None);
    }

    private AapMessage Send(int number, Kinds kind)
    {
        ref Port port = ref _ports[number];
        if (kind == Kinds.Command)
        {
            (AapMessage command, port.Output) = (port.Output, default);
            return command;
        }

        AapMessage response = Message(kind, new(Purpose.Data, (byte)number, port.Input[0].From));
        if (++port.Responded < _request.Responses) return response;
        port.Responded = 0;
        Pop(ref port);
        return response;
    }

    private bool Accepts(int number, AapMessage command)
    {
        if (_ports[number].Waiting == _request.Queue) return false;
        if (_choices.Choose(2) == 0) return true;
        WasWilful = true;
        Narrator?.Invoke($"port {NameOf(number)} refuses {NameOf(Contents.Of(command))}");
        return false;
    }

    private void Receive(int number, AapMessage message)
    {
        ref Port port = ref _ports[number];
        _delivered.Add(Contents.Of(message));
        if (message.IsResponse) port.Awaited--;
        else (port.Input[port.Waiting++], port.IsSwapping) = (Contents.Of(message), false);
    }

    private struct Port
    {
        public AapMessage Output;
        public InputQueue Input;
        public byte Waiting;

        /// <summary>Responses sent for the miss at the head of the queue.</summary>
        public byte Responded;

        /// <summary>In flight: coherence operations, responses that have a place here, and reads of one doubleword.</summary>
        public byte Operations, Awaited, Reads;
        public bool IsSwapping;
    }

    [InlineArray(RingRequest.MostQueue)]
    private struct InputQueue
    {
        private Contents _first;
    }

    private sealed class PortPlan(RingRequest request, int number)
    {
        public int Node { get; } = request.Ports[number].Node;

        /// <summary>Among the ports of its node.</summary>
        public int Number { get; } = request.Ports.Take(number).Count(other => other.Node == request.Ports[number].Node);

        public int[] Targets { get; } = [.. request.Ports[number].Targets.Select(digit => digit - '0')];

        public int[] Limits { get; } =
        [
            .. Enum.GetValues<Purpose>().Take(PortRole.Alphabet.Length).Select(purpose =>
                request.Ports[number].Count(purpose) * (purpose is Purpose.Miss or Purpose.Read ? request.Responses : 1)),
        ];
    }

    private readonly struct NodePorts(RingMachine machine, int node) : IAapPorts
    {
        private readonly int[] _numbers = machine._portsAt[node];

        public Kinds Offers(int port) => port < _numbers.Length ? machine.OffersOf(_numbers[port]) : Kinds.None;

        public AapMessage Send(int port, Kinds kind) => machine.Send(_numbers[port], kind);

        public bool Accepts(int port, AapMessage command) => machine.Accepts(_numbers[port], command);

        public void Receive(int port, AapMessage message) => machine.Receive(_numbers[port], message);

        public void Swap(int port) => machine._ports[_numbers[port]].IsSwapping = true;

        public void Note(AapEvent what, AapMessage message, int where) =>
            machine.Narrator?.Invoke($"{machine.NameOf(Contents.Of(message))} {AapWording.Event(what, message, node, where)}");
    }
}
