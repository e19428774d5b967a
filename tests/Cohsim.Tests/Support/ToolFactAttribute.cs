namespace Cohsim.Tests.Support;

/// <summary>A test that runs an outside tool. Its class carries <c>[Trait("Needs", "Tools")]</c>.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class ToolFactAttribute : FactAttribute
{
    public ToolFactAttribute() => Skip = Tool.ReasonToSkip;
}

/// <summary>As <see cref="ToolFactAttribute"/>, for a theory.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class ToolTheoryAttribute : TheoryAttribute
{
    public ToolTheoryAttribute() => Skip = Tool.ReasonToSkip;
}
