namespace Cohsim.Experiments.Claims;

/// <summary>How large the programs' inputs are.</summary>
internal enum Scale
{
    Quick,
    Paper,
}

/// <summary>A file of <c>claims/</c>: what a paper reports, and the runs that measure the same things here.</summary>
/// <param name="Name">Also that of the preset on which the runs start.</param>
/// <param name="Title">The machine, in a few words.</param>
/// <param name="Citation">Authors and title.</param>
/// <param name="Notes">Markdown for the paper's page: how the preset and the runs stand to the paper.</param>
/// <param name="Runs">By name.</param>
/// <param name="Claims">In the order of their numbers.</param>
internal sealed record Paper(
    string Name, string Title, string Citation, string? Notes, IReadOnlyDictionary<string, PaperRun> Runs,
    IReadOnlyList<Claim> Claims);

/// <summary>One simulation, at each scale.</summary>
internal sealed record PaperRun(RunRecipe Full, RunRecipe Quick)
{
    public RunRecipe At(Scale scale) => scale == Scale.Quick ? Quick : Full;
}

/// <summary>What a run does. In lower case these are also the keys of a claims file.</summary>
internal enum Work
{
    /// <summary>A bundled workload and its arguments.</summary>
    Program,

    /// <summary>The lines of a core-tagged trace, to be replayed one access at a time. Semicolons may part them.</summary>
    Accesses,

    /// <summary>A <see cref="Trials.Trial"/> and its arguments.</summary>
    Trial,
}

/// <param name="Work">The kind of run.</param>
/// <param name="Text">What is run.</param>
/// <param name="Changes">To the preset, as <c>KEY=VALUE</c>.</param>
internal sealed record RunRecipe(Work Work, string Text, IReadOnlyList<string> Changes)
{
    /// <summary>How many of a program run side by side, on equal shares of the cores.</summary>
    public int Copies { get; init; } = 1;
}

/// <summary>One published result.</summary>
/// <param name="Id">Such as <c>LB7</c>.</param>
/// <param name="Source">Where in the paper it is.</param>
/// <param name="Published">The result, in words.</param>
internal sealed record Claim(string Id, string Source, string Published)
{
    public IReadOnlyList<Figure> Figures { get; init; } = [];

    public IReadOnlyList<Trend> Trends { get; init; } = [];

    /// <summary>How the figures are measured, where their names do not say.</summary>
    public string? Method { get; init; }

    /// <summary>What Cohsim lacks to judge the whole claim; null if nothing. Figures for a part of it are still shown.</summary>
    public string? Missing { get; init; }

    /// <summary>What was looked into where the figures disagree, and the likely cause.</summary>
    public string? Finding { get; init; }

    public Claim At(Scale scale) =>
        scale == Scale.Paper ? this : this with { Figures = [.. Figures.Where(figure => !figure.NeedsFullSize)] };

    /// <summary>The names of the runs that it reads.</summary>
    public IEnumerable<string> Runs => Figures.Select(figure => figure.Measure).Concat(Trends.Select(trend => trend.Holds))
        .SelectMany(formula => formula.Runs).Distinct();
}

/// <summary>A published number, and what to compare it with.</summary>
/// <param name="Name">With its unit.</param>
/// <param name="Published">It keeps the digits that the paper prints.</param>
/// <param name="Measure">Our value.</param>
/// <param name="IsExact">Whether it is arithmetic or a count that a protocol fixes, and not a rate or a time.</param>
/// <param name="NeedsFullSize">Whether it means nothing with smaller inputs, as a total does.</param>
internal sealed record Figure(string Name, decimal Published, Formula Measure, bool IsExact, bool NeedsFullSize);

/// <summary>A published direction or ordering.</summary>
internal sealed record Trend(string Name, Formula Holds);
