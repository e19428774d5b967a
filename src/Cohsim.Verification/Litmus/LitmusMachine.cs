using System.Collections.Concurrent;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Cores;
using Cohsim.Machines.Plugins;
using Cohsim.Protocols;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Litmus;

/// <summary>What litmus tests see of a machine: its protocol, its consistency model and its store buffers.</summary>
internal sealed class LitmusMachine
{
    public const long DefaultMostStates = 5_000_000;

    private readonly MemoryModel _model;
    private readonly int _bufferEntries;

    /// <param name="settings">The machine.</param>
    /// <param name="protocol">In place of the one that the settings name.</param>
    public LitmusMachine(Settings settings, Protocol? protocol = null)
    {
        Settings used = settings.Tracked();
        _model = new(used.Get(MachineSettings.ConsistencySetting), Symbols.LineShift);
        _bufferEntries = _model.BuffersStores ? used.Get(StoreBuffer.Entries) : 0;
        Protocol = new(protocol ?? used.Get(MachineSettings.ProtocolSetting), used);
        if (!Protocol.HasAtomicStores)
        {
            throw new InputException(
                $"stores are not atomic in this form of {Protocol.Name}, and every memory model here needs them to be; "
                + "leave the protocol's own settings at their defaults");
        }

        List<string> notices = [.. used.Unread().Select(notice => notice.Replace("on this machine", "on these litmus tests"))];
        if (Plugin.Unused(used) is { } unused) notices.Add(unused);
        Notices = notices;
    }

    public BoundProtocol Protocol { get; }

    /// <summary>A sentence for each setting that the user changed in vain.</summary>
    public IReadOnlyList<string> Notices { get; }

    public long MostStates { get; init; } = DefaultMostStates;

    public CancellationToken Cancellation { get; init; }

    public LitmusCore[] CoresFor(LitmusTest test) =>
        [.. Enumerable.Range(0, test.Threads.Count).Select(thread => new LitmusCore(test, thread, _model, _bufferEntries))];

    /// <summary>Runs several tests at a time, and gives each result, in the order of the files, as soon as it can.</summary>
    public IEnumerable<LitmusResult> Run(IReadOnlyList<LitmusFile> files, int jobs) =>
        Partitioner.Create(files, EnumerablePartitionerOptions.NoBuffering).AsParallel().AsOrdered()
            .WithDegreeOfParallelism(jobs).WithMergeOptions(ParallelMergeOptions.NotBuffered).Select(Run);

    /// <exception cref="InputException">A thread does something that is not supported.</exception>
    public LitmusResult Run(LitmusTest test)
    {
        StateBudget budget = new(MostStates, Cancellation);
        FinalStates finals = new(test);
        LitmusResult result;
        try
        {
            Exploration.Run(test, this, budget, finals);
            result = new(test.Path, LitmusVerdict.Verified, Problem: null) { IsComplete = true };
        }
        catch (SearchStopped stop)
        {
            result = new(test.Path, stop.Verdict, $"{test.Path}: {stop.Message}") { Counterexample = stop.Steps };
        }

        result = result with { Test = test, Outcomes = finals.Outcomes, States = budget.Spent };
        if (result.Verdict == LitmusVerdict.Violated || test.Quantifier == Quantifier.Exists || result.ClaimHolds) return result;
        Outcome forbidden = result.Outcomes.First(outcome => outcome.Satisfies == (test.Quantifier == Quantifier.NotExists));
        return result with
        {
            Verdict = LitmusVerdict.Violated,
            Problem = $"{test.Path}: the test forbids a final state that is reached: {forbidden.Text}",
        };
    }

    private LitmusResult Run(LitmusFile file)
    {
        if (file.Problem is not null) return new(file.Path, LitmusVerdict.Refused, file.Problem);
        if (Cancellation.IsCancellationRequested) return new(file.Path, LitmusVerdict.Incomplete, $"{file.Path}: interrupted");
        try
        {
            return Run(LitmusReader.Load(file.Path));
        }
        catch (InputException problem)
        {
            return new(file.Path, LitmusVerdict.Refused, problem.Message);
        }
        catch (OutOfMemoryException)
        {
            return new(file.Path, LitmusVerdict.Incomplete, $"{file.Path}: the host is out of memory; lower --jobs");
        }
    }
}
