using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;
using static Cohsim.Tests.Checking.Slip;
using static Cohsim.Verification.Model.ViolationKind;

namespace Cohsim.Tests.Checking;

public sealed class SeededFaultTests
{
    private static readonly Dictionary<string, (string Protocol, Fault Fault, ViolationKind Kind)> Faults = new()
    {
        ["invalidation ignored"] = ("dir-msi", new("cache", "S", "Inv", EndIn, "S"), SingleWriter),
        ["invalidation of an upgrader ignored"] = ("dir-msi", new("cache", "SM_AD", "Inv", EndIn, "SM_AD"), SingleWriter),
        ["invalidation that overtakes the data ignored"] = ("dir-msi", new("cache", "IS_DI", "Data", EndIn, "S"), SingleWriter),
        ["invalidation dropped"] = ("dir-msi", new("home", "S", "GetM", Drop, "Inv"), Deadlock),
        ["acknowledgement dropped"] = ("dir-mesi", new("cache", "IS_D", "Inv", Drop, "InvAck"), Deadlock),
        ["acknowledgement sent twice"] = ("dir-msi", new("cache", "S", "Inv", Repeat, "InvAck"), MissingRule),
        ["early grant"] = ("dir-msi", new("home", "S", "GetM", CountTooLow, "Data"), SingleWriter),
        ["one acknowledgement too many awaited"] = ("dir-msi", new("home", "S", "Upgrade", CountTooHigh, "AckCount"), Deadlock),
        ["sharers forgotten"] = ("dir-msi", new("home", "S", "GetS", ForgetSharers), Invariant),
        ["owner keeps write permission"] = ("dir-mesi", new("cache", "E", "FwdGetS", EndIn, "E"), SingleWriter),
        ["write-back lost"] = ("dir-msi", new("home", "M", "PutM", DropData), StaleValue),
        ["write-back never sent"] = ("dir-moesi", new("cache", "O", "evict", Drop, "PutM"), Deadlock),
        ["recalled data lost"] = ("dir-moesi", new("home", "XI_A", "OwnerData", DropData), StaleValue),
        ["dirty line shared as if clean"] = ("dir-msi", new("home", "XS_A", "OwnerData", DropData), StaleValue),
        ["fill ignored"] = ("dir-msi", new("cache", "IM_AD", "Data", DropData), StaleValue),
        ["fill for one load ignored"] = ("dir-msi", new("cache", "IS_DI", "Data", DropData), StaleValue),
        ["load never completed"] = ("dir-mesi", new("cache", "IS_D", "DataE", DropCompletion), Deadlock),
        ["no rule for a forward that meets a write-back"] = ("dir-msi", new("cache", "MI_A", "FwdGetM", Lack), MissingRule),
        ["no rule for a stale write-back"] = ("dir-mesi", new("home", "I", "PutE", Lack), MissingRule),
        ["invalidation stalled"] = ("dir-msi", new("cache", "SM_AD", "Inv", Stall), Deadlock),
        ["eviction stalled"] = ("dir-msi", new("cache", "M", "evict", Stall), Deadlock),
        ["access stalled"] = ("dir-msi", new("cache", "S", "write", Stall), Deadlock),
        ["recall never sent"] = ("dir-msi", new("home", "M", "recall", Drop, "Recall"), Deadlock),
        ["unblock never sent"] = ("dir-msi", new("cache", "IM_AD", "Data", Drop, "Unblock"), Deadlock),
        ["endless retry"] = ("dir-msi", new("home", "M", "GetS", Refuse), NoProgress),
        ["retry that others can always overtake"] = ("dir-msi", new("home", "*", "GetM", RefuseWhenBusy), Starvation),
        ["safety rests on a heuristic"] = ("dir-msi", new("cache", "M", "FwdGetM", RarelyEndIn, "S"), SingleWriter),
        ["rule throws"] = ("dir-moesi", new("cache", "OM_AC", "Recall", Throw), ViolationKind.Exception),
        ["data taken from an empty message"] = ("dir-msi", new("cache", "M", "evict", Empty, "PutM"), Contract),
        ["rule acts and stalls"] = ("dir-msi", new("cache", "S", "Inv", ActAndStall), Contract),
        ["exclusive write not completed"] = ("dir-mesi", new("cache", "E", "write", DropCompletion), Contract),
        ["recall that does nothing"] = ("dir-msi", new("home", "S", "recall", EndIn, "S"), Contract),
        ["shared line not raised"] = ("snoop-mesi", new("cache", "S", "BusRd", DropSignal), SingleWriter),
        ["snooped upgrade ignored"] = ("snoop-msi", new("cache", "S", "BusUpgr", EndIn, "S"), SingleWriter),
        ["flush never reaches memory"] = ("snoop-msi", new("home", "*", "Flush", DropData), StaleValue),
        ["owner gives up a dirty line"] = ("snoop-berkeley", new("cache", "M", "BusRd", EndIn, "S"), StaleValue),
        ["owner never supplies"] = ("snoop-moesi", new("cache", "O", "BusRd", Drop, "Supply"), Deadlock),
        ["update ignored"] = ("snoop-dragon", new("cache", "Sc", "BusUpd", DropData), StaleValue),
        ["snoop stalled"] = ("snoop-msi", new("cache", "S", "BusRdX", Stall), Contract),
        ["probe stalled"] = ("ring-snoop", new("cache", "S", "GetM", Stall), Contract),
        ["probe never acknowledged"] = ("ring-snoop", new("home", "Clean", "Inv", DropSignal), NoProgress),
        ["probe that passes a reader forgotten"] = ("ring-snoop", new("cache", "IS_D", "Data", EndIn, "S"), SingleWriter),
        ["probe that overtakes the data ignored"] = ("ring-directory", new("cache", "IS_D", "Inv", EndIn, "IS_D"), SingleWriter),
    };

    public static TheoryData<string> Names => [.. Faults.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Is_caught_as_what_it_is(string name)
    {
        (string protocol, Fault fault, ViolationKind kind) = Faults[name];

        // The general checks must find each fault without help from a protocol's own invariant.
        FaultyProtocol faulty = new(Checks.Named(protocol), fault) { KeepsInvariants = kind == Invariant };
        CheckResult result = Checks.Run(faulty, Checks.TwoCaches);
        if (result.Verdict != Verdict.Violated || result.Counterexample!.Violation.Kind != kind)
            Assert.Fail(CheckText.Of(result));
        Assert.Empty(result.Notices);
    }

    [Theory]
    [InlineData("dir-msi")]
    [InlineData("snoop-dragon")]
    public void The_wrapper_alone_changes_nothing(string name) => Assert.Equal(
        Checks.AssertVerified(Checks.Named(name), Checks.TwoCaches).States,
        Checks.AssertVerified(new FaultyProtocol(Checks.Named(name), Fault.None), Checks.TwoCaches).States);

    [Fact]
    public void Retries_are_no_fault_unless_freedom_from_starvation_is_claimed()
    {
        var sound = Checks.Named("dir-msi");
        FaultyProtocol retrying = new(sound, new("home", "*", "GetM", RefuseWhenBusy))
        {
            Declares = sound.Traits with { StarvationFree = false },
        };
        Assert.Null(Checks.AssertVerified(retrying, Checks.TwoCaches).StarvationStates);
    }

    [Fact]
    public void Messages_that_breed_give_incomplete_with_the_way_there()
    {
        FaultyProtocol breeding = new(Checks.Named("snoop-msi"), new("home", "*", "BusUpgr", Breed));
        CheckResult result = Checks.Run(breeding, Checks.TwoCaches);
        Assert.Equal((Verdict.Incomplete, MessageLimit), (result.Verdict, result.Counterexample!.Violation.Kind));
        Assert.Contains("--max-messages", result.Problem);
    }
}
