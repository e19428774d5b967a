namespace Cohsim.Engine;

/// <summary>The user's arguments, settings or files are at fault. The message gives the cause and the cure.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
