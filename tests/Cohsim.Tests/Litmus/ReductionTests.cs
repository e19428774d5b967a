using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines;
using Cohsim.Protocols;
using Cohsim.Verification.Litmus;

namespace Cohsim.Tests.Litmus;

/// <summary>The search by views and eager cores, against one that interleaves every instruction and every message.</summary>
public sealed class ReductionTests
{
    private static readonly string[] Instructions =
    [
        "sw V,0(A)", "sw V,0(A)", "sw.rl V,0(A)", "sb V,1(A)", "lw R,0(A)", "lw R,0(A)", "lw.aq R,0(A)", "lb R,0(A)",
        "amoadd.w R,V,(A)", "lr.w R,(A); sc.w a4,V,(A)", "fence w,w", "fence rw,rw",
    ];

    public static TheoryData<string> Models => [.. Samples.Models];

    [Theory]
    [MemberData(nameof(Models))]
    public void Random_tests_have_the_outcomes_of_the_unreduced_search(string model)
    {
        // The unreduced search multiplies the lines' states, and hints make those too many.
        Protocol[] protocols =
            [.. Catalogue.Protocols.Where(known => known.Traits.Messages.All(kind => kind.Hint == HintRoute.None))];
        SeededRandom random = new(1, model);
        for (int round = 0; round < 24; round++)
        {
            string protocol = protocols[round % protocols.Length].Name;
            string[] threads = round % 6 == 5 ? [Code(1), Code(1), Code(2)] : [Code(2), Code(3)];
            IEnumerable<string> shown = threads.Select((_, n) => $"{n}:a0; {n}:a1; {n}:a2; {n}:a4; ");
            AssertSame(
                Samples.Text($"locations [{string.Concat(shown)}x; y]", threads), $"protocol={protocol} consistency={model}");
        }

        string Code(int length) => string.Join(';', Enumerable.Range(0, length).Select(index =>
            Instructions[random.Below(Instructions.Length)]
                .Replace("V", $"t{1 + random.Below(2)}").Replace("A", $"s{random.Below(2)}").Replace("R", $"a{index}")));
    }

    [Theory]
    [InlineData("SB, forwarded")]
    [InlineData("MP, spinning")]
    [InlineData("MP, fence after two stores")]
    [InlineData("2+2W")]
    [InlineData("CoWR")]
    public void So_do_the_classic_shapes(string name) => AssertSame(OrderingTests.Cases[name].Text, "consistency=release");

    private static void AssertSame(string text, string settings)
    {
        string[] expected = [.. Unreduced(LitmusReader.Parse(Samples.Path, text), Samples.Machine(settings))];
        Assert.NotEmpty(expected);
        Assert.True(expected.SequenceEqual(Samples.Outcomes(text, settings)), $"{settings}\n{text}");
    }

    private static IEnumerable<string> Unreduced(LitmusTest test, LitmusMachine machine)
    {
        LitmusCore[] cores = machine.CoresFor(test);
        StateBudget budget = new(long.MaxValue, CancellationToken.None);
        LineGraph[] lines =
            [.. Enumerable.Range(0, test.Symbols.Count).Select(n => new LineGraph(machine.Protocol, test, n, budget))];
        Numbering<CoreState> coreStates = new();
        FinalStates finals = new(test);
        List<Request> requests = [];
        HashSet<string> seen = [];
        Stack<int[]> waiting = new([[.. cores.Select(core => coreStates.Of(core.Start())), .. new int[lines.Length]]]);
        while (waiting.TryPop(out int[]? state))
        {
            if (!seen.Add(string.Join(' ', state))) continue;
            CoreState[] now = [.. state[..cores.Length].Select(number => coreStates[number])];
            foreach ((int thread, LitmusCore rules) in cores.Index())
            {
                Try(state, thread, core => rules.TryStep(core, requests, mayForward: true));
                for (int index = 0; index < now[thread].Stores.Length; index++)
                    Try(state, thread, core => rules.TryIssue(core, index, requests));
            }

            foreach ((int variable, LineGraph line) in lines.Index())
            {
                foreach (LineStep step in line.StepsFrom(state[cores.Length + variable]))
                {
                    int[] next = [.. state];
                    next[cores.Length + variable] = step.Target;
                    if (step.Completion is { } done)
                    {
                        CoreState core = now[done.Cache].Copy();
                        cores[done.Cache].Complete(core, variable, done);
                        next[done.Cache] = coreStates.Of(core);
                    }

                    waiting.Push(next);
                }
            }

            if (cores.Zip(now).All(pair => pair.First.HasFinished(pair.Second)))
                finals.Add(now, variable => [Read(lines[variable], state[cores.Length + variable])]);
        }

        return finals.Outcomes.Select(outcome => outcome.Text);

        void Try(int[] state, int thread, Func<CoreState, bool> act)
        {
            CoreState core = coreStates[state[thread]].Copy();
            if (!act(core)) return;
            int[] next = [.. state];
            next[thread] = coreStates.Of(core);
            foreach (Request request in requests)
            {
                ref int line = ref next[cores.Length + request.Variable];
                line = lines[request.Variable].Offer(line, request);
            }

            requests.Clear();
            waiting.Push(next);
        }
    }

    private static ulong Read(LineGraph line, int state)
    {
        LineStep step = new(line.Offer(state, new(0, 0, MemoryOperation.Load, 0, Symbols.Bytes, 0)), null);
        while (step.Completion is null) step = line.StepsFrom(step.Target)[0];
        return step.Completion.Value.Result;
    }
}
