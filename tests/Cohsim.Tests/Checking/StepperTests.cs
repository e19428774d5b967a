using Cohsim.Machines;
using Cohsim.Verification.Checking;

namespace Cohsim.Tests.Checking;

public sealed class StepperTests
{
    // Each of three caches may read or write, and its predictor may name any of four sets, to which only hints go.
    [Fact]
    public void Answers_that_lead_to_the_same_state_are_one_step()
    {
        Stepper stepper = new(new(Checks.Named("patch-notify"), new(Catalogue.Settings)), new() { Caches = 3 });
        List<string> successors = [];
        for (stepper.From(stepper.Start); stepper.Next();) successors.Add(Convert.ToHexString(stepper.Saved()));
        Assert.Equal((6, 6), (successors.Count, successors.Distinct().Count()));
    }
}
