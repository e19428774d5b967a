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

    /// <summary>Obeys each line of the input, until cancelled or until the input ends, as when the sweep is killed.</summary>
    public void Serve(TextReader orders, Action<string> print, CancellationToken cancellation)
    {
        // Neither is disposed, as both threads may outlive this call.
        BlockingCollection<string> queue = [];
        var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Task.Factory.StartNew(Listen, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Task work = Task.Factory.StartNew(Work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        stop.Token.WaitHandle.WaitOne();
        work.Wait(Grace, CancellationToken.None);

        void Listen()
        {
            try
            {
                while (orders.ReadLine() is { } order) queue.Add(order, CancellationToken.None);
            }
            finally
            {
                stop.Cancel();
            }
        }

        void Work()
        {
            try
            {
                foreach (string order in queue.GetConsumingEnumerable(stop.Token))
                {
                    string reply = Reply(order, stop.Token);
                    if (!stop.IsCancellationRequested) print($"\n{ReplyMark}{reply}\n");
                }
            }
            catch (OperationCanceledException)
            {
                // There is nothing more to do.
            }
            finally
            {
                stop.Cancel();
            }
        }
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
