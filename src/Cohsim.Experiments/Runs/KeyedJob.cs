using System.Text.Json.Nodes;

namespace Cohsim.Experiments.Runs;

/// <summary>A job with its description and key, as they were when its inputs were read.</summary>
internal sealed record KeyedJob(Job Job, string Description, string Key)
{
    /// <exception cref="Engine.InputException">An input cannot be read.</exception>
    public static KeyedJob Of(Job job)
    {
        JsonObject description = job.Describe();
        return new(job, description.ToJsonString(), Job.KeyOf(description));
    }
}
