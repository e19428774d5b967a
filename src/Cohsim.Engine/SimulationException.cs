namespace Cohsim.Engine;

/// <summary>The simulation cannot finish: a hang, a protocol error or a limit reached.</summary>
public sealed class SimulationException(string message, Exception? cause = null) : Exception(message, cause);
