using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Protocols;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

public sealed class SymmetryTests
{
    [Theory]
    [InlineData("dir-moesi", 2, 1, 2, MessageOrder.None)]
    [InlineData("dir-msi", 2, 1, 3, MessageOrder.Pair)]
    [InlineData("dir-fifo", 3, 1, 1, MessageOrder.Address)]
    [InlineData("dir-msi", 1, 2, 2, MessageOrder.Total)]
    [InlineData("snoop-moesi", 3, 1, 2, MessageOrder.None)]
    [InlineData("snoop-dragon", 2, 2, 2, MessageOrder.None)]
    public void Keeps_exactly_one_state_of_each_class(string name, int caches, int addresses, int values, MessageOrder order)
    {
        Protocol protocol = Checks.Named(name);
        CheckRequest request = new() { Caches = caches, Addresses = addresses, Values = values, Order = order };
        CheckResult reduced = Checks.AssertVerified(protocol, request);

        var stepper = new Stepper(new(protocol, new(Catalogue.Settings)), request);
        var symmetry = new Symmetry(stepper.Memory, request, caches: true);
        HashSet<string> classes = [];
        bool Collect(AbstractMemory memory)
        {
            byte[] state = new byte[memory.MostBytes];
            memory.Save(state);
            stepper.Memory.Load(state);
            classes.Add(Convert.ToBase64String(symmetry.Reduce(out _)));
            return false;
        }

        CheckResult plain = Checks.AssertVerified(
            protocol, request with { Symmetry = false, Goal = Collect, Search = new() { Threads = 1 } });
        Assert.Equal(classes.Count, reduced.States);
        Assert.Equal(plain.Rules.All, reduced.Rules.All);

        // No class is larger than the group, and most are as large.
        double group = Factorial(caches) * Factorial(addresses) * Math.Pow(values, addresses);
        Assert.InRange((double)plain.States / reduced.States, group / 2, group);
    }

    [Fact]
    public void A_protocol_that_hides_its_asymmetry_is_checked_without()
    {
        const string Coarse = "directory.sharers=coarse directory.group=2";
        Protocol sound = Checks.Named("dir-fifo");
        CheckRequest request = new() { Values = 1 };
        CheckResult result = Checks.Run(new FaultyProtocol(sound, Fault.None) { HidesAsymmetry = true }, request, Coarse);
        Assert.Contains("NotSymmetric", Assert.Single(result.Notices));
        Assert.Equal(Checks.AssertVerified(sound, request, Coarse).States, result.States);
    }

    [Fact]
    public void Node_ids_and_padding_are_found_at_any_depth()
    {
        var fields = new StateFields(typeof(Nested));
        Assert.Equal([2, 4, 6, 8, 10, 12], fields.NodeOffsets);
        byte[] state = [.. Enumerable.Repeat((byte)1, fields.Size)];
        fields.ClearPadding(state);
        Assert.Equal(1, Array.IndexOf(state, (byte)0));
        Assert.Single(state, value => value == 0);
    }

    [Theory]
    [InlineData(typeof(Union))]
    [InlineData(typeof((NodeId, Message)))]
    public void A_node_id_in_a_union_or_a_message_is_never_renamed(Type state)
    {
        var fields = new StateFields(state);
        Assert.Equal((true, 0), (fields.HasUnions, fields.NodeOffsets.Length));
    }

    private static int Factorial(int count) => count < 2 ? 1 : count * Factorial(count - 1);

    // A byte, a gap, an id, a pair of ids, and three more.
    private readonly record struct Nested(bool Flag, NodeId Next, Links Links, Waiters Queue);

    private readonly record struct Links(NodeId Before, NodeId After);

    [StructLayout(LayoutKind.Explicit)]
    private readonly record struct Union([field: FieldOffset(0)] NodeId Owner, [field: FieldOffset(0)] short Acks);

    [InlineArray(3)]
    private struct Waiters
    {
        private NodeId _first;
    }
}
