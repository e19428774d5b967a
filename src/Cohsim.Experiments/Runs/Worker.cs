using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Cohsim.Engine;

namespace Cohsim.Experiments.Runs;

/// <summary>The far end of a sweep: a process that is given orders, each a line of JSON, and stores their results.</summary>
internal sealed class Worker
{
    /// <summary>Starts the line of a reply, among whatever a plug-in prints.</summary>
    public const string ReplyMark = "cohsim-reply ";

    /// <summary>How long a job may take to heed that its sweep has gone.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly JobReader _reader = new();

    /// <summary>The line that has a worker run a job.</summary>
    public static string Order(ResultStore store, KeyedJob job) => new JsonObject
    {
        ["store"] = store.Folder,
        ["folder"] = job.Job.Folder,
        ["key"] = job.Key,
        ["job"] = JsonNode.Parse(job.Description),
    }.ToJsonString();

    /// <summary>What a line of <see cref="Serve"/> says, as <see cref="Obey"/> would have.</summary>
    public static JobResult? ReadReply(string json) => JsonNode.Parse(json) switch
    {
        null => null,
        var reply when (string?)reply["error"] is { } error => throw new SimulationException(error),
        var reply => new((JobStatus)(int)reply["status"]!, (string?)reply["reason"], (string?)reply["json"]),
    };

    /// <summary>Obeys each line of the input. The input's end, as when the sweep is killed, stops the job at hand.</summary>
    public void Serve(TextReader orders, Action<string> print)
    {
        BlockingCollection<string> queue = [];
        var gone = new CancellationTokenSource();
        Task work = Task.Factory.StartNew(
            () =>
            {
                foreach (string order in queue.GetConsumingEnumerable()) print($"\n{ReplyMark}{Reply(order, gone.Token)}\n");
            },
            TaskCreationOptions.LongRunning);
        Task listening = Task.Factory.StartNew(
            () =>
            {
                while (orders.ReadLine() is { } order) queue.Add(order);
                gone.Cancel();
                queue.CompleteAdding();
                Thread.Sleep(Grace);
            },
            TaskCreationOptions.LongRunning);
        Task.WhenAny(work, listening).Result.GetAwaiter().GetResult();
    }

    /// <summary>Obeys one line of a file, counted from 0, and waits if another process is running that job.</summary>
    public JobResult ObeyLine(string file, int line, CancellationToken cancellation)
    {
        string order = File.ReadLines(file).ElementAt(line);
        do
        {
            if (Obey(order, cancellation) is { } result) return result;
        }
        while (!cancellation.WaitHandle.WaitOne(Grace));

        return JobResult.Pending;
    }

    /// <returns>Null if another process is running the job.</returns>
    /// <exception cref="SimulationException">The store cannot be written.</exception>
    public JobResult? Obey(string line, CancellationToken cancellation)
    {
        JsonNode order = JsonNode.Parse(line)!;
        try
        {
            var job = KeyedJob.Of(_reader.Read(order["job"]!, (string?)order["folder"]));
            return job.Key == (string?)order["key"]
                ? ResultStore.At((string)order["store"]!).Run(job, cancellation)
                : new(JobStatus.Crashed, "the program, an input, a plug-in or Cohsim itself changed after the sweep began");
        }
        catch (InputException problem)
        {
            return new(JobStatus.Crashed, problem.Message);
        }
    }

    private string Reply(string order, CancellationToken cancellation)
    {
        try
        {
            return Obey(order, cancellation) is { } result
                ? new JsonObject { ["status"] = (int)result.Status, ["reason"] = result.Reason, ["json"] = result.JsonPath }
                    .ToJsonString()
                : "null";
        }
        catch (SimulationException problem)
        {
            return new JsonObject { ["error"] = problem.Message }.ToJsonString();
        }
    }
}
