namespace Cohsim.Engine;

/// <summary>A delay as the user gave it.</summary>
/// <param name="Amount">Picoseconds if <paramref name="IsTime"/>, else cycles of the reader's clock.</param>
/// <param name="IsTime">Whether the delay stays the same when the clock changes.</param>
public readonly record struct Duration(long Amount, bool IsTime)
{
    public override string ToString() => Quantity.FormatDuration(this);
}
