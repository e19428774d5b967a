namespace Cohsim.Engine;

/// <summary>Something measured. Each is declared once, as a static field beside the part that counts it.</summary>
/// <param name="Name">Its name within a group, in camel case.</param>
/// <param name="Unit">What it is measured in.</param>
/// <param name="Meaning">One line for the reference page.</param>
public sealed record Statistic(string Name, string Unit, string Meaning);
