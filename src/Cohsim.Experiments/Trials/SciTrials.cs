using Cohsim.Engine;
using Cohsim.Experiments.Trials.Sci;

namespace Cohsim.Experiments.Trials;

/// <summary>Scenarios for the SCI ring. Each reports its own measurements beside the ring's statistics.</summary>
internal static class SciTrials
{
    public static IReadOnlyList<Trial> All { get; } =
    [
        Of("sci-stream", 1, (bench, words) => LinkScenarios.Stream(bench, bytes: Number(words[0]))),
        Of("sci-sizes", 0, (bench, _) => LinkScenarios.Sizes(bench)),
        Of("sci-read", 0, (bench, _) => LinkScenarios.Read(bench)),
        Of("sci-host", 1, (bench, words) => LinkScenarios.HostBus(bench, words: Number(words[0]))),
        Of("sci-lost-echo", 0, (bench, _) => LinkScenarios.LostEcho(bench)),
        Of("sci-closed-target", 0, (bench, _) => QueueScenarios.ClosedTarget(bench)),
        Of("sci-slow-target", 2, (bench, words) => QueueScenarios.SlowTarget(bench, Choice<Pace>(words[0]), Number(words[1]))),
        Of("sci-servers", 1, (bench, words) => QueueScenarios.Servers(bench, Choice<Answers>(words[0]))),
        Of("sci-batch", 1, (bench, words) => QueueScenarios.Batch(bench, senders: Number(words[0]))),
        Of("sci-load", 2, (bench, words) => LoadScenario.Run(bench, Choice<Load>(words[0]), cycles: Number(words[1]))),
    ];

    private static Trial Of(string name, int arguments, Action<SciBench, IReadOnlyList<string>> scenario) =>
        new(name, (settings, words, cancellation) =>
        {
            if (words.Count != arguments) throw new InputException($"the trial {name} takes {arguments} arguments");
            SciBench bench = new(settings, cancellation);
            scenario(bench, words);
            bench.Ring.Audit();
            bench.Ring.Report(bench.Stats, bench.Now);
            return bench.Stats;
        });

    private static int Number(string word) => int.TryParse(word, out int number) && number > 0
        ? number
        : throw new InputException($"a trial needs a positive number in place of {Spelling.Quote(word)}");

    private static T Choice<T>(string word)
        where T : struct, Enum
    {
        string[] names = Array.ConvertAll(Enum.GetNames<T>(), Spelling.Hyphenate);
        return Spelling.IndexOf(word, names) is >= 0 and int index
            ? Enum.GetValues<T>()[index]
            : throw new InputException(Spelling.Unknown("choice", word, names));
    }
}
