namespace Cohsim.Bench;

/// <summary>A measurement cannot be made or cannot be trusted. The message says why.</summary>
internal sealed class BenchException(string message, Exception? cause = null) : Exception(message, cause);
