namespace Cohsim.Experiments.Runs;

/// <summary>How a job ended. The first four follow from the job alone, and only they are stored.</summary>
internal enum JobStatus
{
    /// <summary>It ran to its end, with status 0.</summary>
    Ok,

    /// <summary>The program exited with another status.</summary>
    Exited,

    /// <summary>A signal killed the program.</summary>
    Faulted,

    /// <summary>A hang, a protocol error or a limit; or a bad line of a trace, which leaves nothing to store.</summary>
    Failed,

    /// <summary>The worker died, or Cohsim or a plug-in threw an exception.</summary>
    Crashed,

    /// <summary>The cluster ended the job, or forgot it, before it had a result.</summary>
    Lost,

    /// <summary>It has not finished: it is waiting or running, or was interrupted.</summary>
    Pending,
}

/// <param name="Status">How the job ended.</param>
/// <param name="Reason">Why it is not <see cref="JobStatus.Ok"/>; it may have several lines.</param>
/// <param name="JsonPath">The stored result, beside which are <c>stdout</c> and <c>stderr</c>; null if there is none.</param>
internal sealed record JobResult(JobStatus Status, string? Reason = null, string? JsonPath = null)
{
    public static readonly JobResult Pending = new(JobStatus.Pending);

    public string StatusName => Status.ToString().ToLowerInvariant();

    public bool IsFailure => Status is not (JobStatus.Ok or JobStatus.Pending);

    /// <summary>Reads the result's JSON from the store; null if there is none.</summary>
    public ResultDocument? Read() => JsonPath is null ? null : new ResultDocument(File.ReadAllBytes(JsonPath));
}
