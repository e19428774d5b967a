using Cohsim.Engine;

namespace Cohsim.Machines.Engines;

/// <summary>One stream of one engine: its input queues, and the jobs in its stages. Times are the engine's cycles.</summary>
/// <param name="inputs">How many input queues it has.</param>
internal sealed class Pipeline(int inputs)
{
    private readonly Queue<Job>[] _inputs = [.. Enumerable.Range(0, inputs).Select(_ => new Queue<Job>())];
    private readonly Queue<Job> _woken = new(), _inside = new();
    private int _queued, _turn = Job.Network;

    /// <summary>When it can begin another job.</summary>
    public long FreeAt { get; set; }

    /// <summary>When it next has something to begin or to end. That may be in the past.</summary>
    public long NextEvent => Math.Min(_queued > 0 ? FreeAt : EventQueue.Never, NextEnd);

    private long NextEnd => _inside.TryPeek(out Job oldest) ? oldest.Due : EventQueue.Never;

    public void Add(in Job job, bool woken)
    {
        (woken ? _woken : _inputs[job.Input]).Enqueue(job);
        _queued++;
    }

    /// <summary>Takes a woken job, or else a response, or else a request from the next queue in turn.</summary>
    public bool TryPick(out Job job)
    {
        job = default;
        if (_queued == 0) return false;
        _queued--;
        if (_woken.TryDequeue(out job) || _inputs[Job.Responses].TryDequeue(out job)) return true;
        while (true)
        {
            Queue<Job> requests = _inputs[_turn];
            _turn = _turn + 1 < inputs ? _turn + 1 : Job.Network;
            if (requests.TryDequeue(out job)) return true;
        }
    }

    /// <summary>Takes in a job, which is due no earlier than those before it.</summary>
    public void Begin(in Job job) => _inside.Enqueue(job);

    public bool TryEnd(long cycle, out Job job)
    {
        job = default;
        return NextEnd <= cycle && _inside.TryDequeue(out job);
    }
}
