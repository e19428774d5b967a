namespace Cohsim.Tests.Support;

/// <summary>A theory that takes minutes, and so runs only on request.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class LongTheoryAttribute : TheoryAttribute
{
    public LongTheoryAttribute() =>
        Skip = Environment.GetEnvironmentVariable("COHSIM_TEST_LONG") == "1" ? null : "Takes minutes; set COHSIM_TEST_LONG=1.";
}
