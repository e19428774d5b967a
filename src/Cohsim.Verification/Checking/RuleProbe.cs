using Cohsim.Protocols;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>Finds the rules that no search reached, by running each event on made-up states.</summary>
internal sealed class RuleProbe(BoundProtocol protocol)
{
    // The node under test is the home or cache 2, messages come from cache 0, and cache 1 is some other.
    private const int Tested = 2, Sender = 0, Other = 1, Variants = 3 * 2 * 2 * 2 * 4;

    private readonly Stepper _stepper = new(protocol, new() { Caches = 3, Values = 1 });

    /// <summary>None of a two-level protocol, whose made-up states would have to suit both levels.</summary>
    public IEnumerable<Cell> Cells() =>
        from party in (Party[])(protocol.Bridge is null ? [Party.Cache, Party.Home] : [])
        let main = (party == Party.Home ? protocol.Home : protocol.Cache).Fields.Main
        from state in main is null ? [0] : Values(main)
        from trigger in Enumerable.Range(0, protocol.Kinds.Length).Select(kind => (Trigger)kind).Concat(Enum.GetValues<Trigger>())
        select new Cell(party, state, trigger);

    /// <summary>One way in which a cell's rule acts; null if none was found.</summary>
    public Rule? Try(Cell cell)
    {
        AbstractMemory memory = _stepper.Memory;
        int node = cell.Party == Party.Home ? AbstractMemory.Home : Tested;
        var seen = new RuleCoverage(protocol);
        memory.Observer = seen;
        for (int variant = 0; variant < Variants && seen.Rules.Count == 0; variant++)
        {
            _stepper.From(_stepper.Start);
            Span<byte> state = memory.StateOf(node, 0);
            RuleRunner rules = protocol.RulesOf(node);
            (int rest, int named) = Math.DivRem(variant, 3);
            foreach (StateField field in rules.Fields.All)
            {
                long other = field.Type == typeof(NodeId) ? Other + 1 - named : rest & 1;
                field.Write(state, field == rules.Fields.Main ? cell.State : other);
            }

            if (cell.Trigger >= Trigger.Read && !CanHappen(cell, rules, state)) continue;
            memory.HomeOf(0).Sharers = (ushort)((rest & 2) == 0 ? 0 : (1 << Sender) | (1 << Other));
            var body = new Message { Kind = (byte)cell.Trigger, Flag = (rest & 4) != 0, Count = (short)(rest >> 3) };
            Parcel parcel = Parcel.Of(body with { Requester = new(Other) }, Sender, node, address: 0, network: 0).WithData(1);
            memory.Run(node, 0, cell.Trigger, cell.Trigger < Trigger.Read ? parcel : default);
        }

        return seen.Rules is [Rule rule] ? rule with { Fired = false } : null;
    }

    private static IEnumerable<long> Values(StateField main) => Enum.GetValuesAsUnderlyingType(main.Type).Cast<object>()
        .Select(value => value is ulong big ? (long)big : Convert.ToInt64(value))
        .Select(value => value & (-1L >>> (64 - (8 * main.Size))))
        .Distinct();

    /// <summary>Whether a host would ever put this event, which is no message, to the state.</summary>
    private static bool CanHappen(Cell cell, RuleRunner rules, ReadOnlySpan<byte> state)
    {
        byte status;
        try
        {
            status = rules.StatusOf(state);
        }
        catch (Exception problem) when (problem is not OutOfMemoryException)
        {
            return false;
        }

        if (cell.Party == Party.Home) return cell.Trigger == Trigger.Recall && (HomeStatus)status == HomeStatus.Tracked;
        var line = new CacheHeader { Status = (LineStatus)status };
        return cell.Trigger switch
        {
            Trigger.Read => line.Permission == Permission.None,
            Trigger.Write => line.Permission != Permission.Write,
            _ => cell.Trigger == Trigger.Evict && line.Has(LineStatus.Present),
        };
    }
}
