using Cohsim.Engine;
using Cohsim.Networks.Stepping;
using CsCheck;

namespace Cohsim.Tests.Networks;

public sealed class AgendaTests
{
    [Fact]
    public void It_goes_by_cycle_kind_rank_and_age_and_always_knows_its_next_cycle()
    {
        Gen<int> ahead = Gen.Frequency((6, Gen.Int[0, 3]), (2, Gen.Int[4090, 4100]), (1, Gen.Int[0, 20_000]));
        Gen.Select(ahead, Gen.Int[0, 2], Gen.Int[0, 1], Gen.Frequency((3, Gen.Const(0)), (1, Gen.Int[1, 6]))).Array[1, 300]
            .Sample(steps =>
            {
                Agenda agenda = new();
                SortedSet<(long Cycle, int Kind, int Rank, int Subject)> expected = [];
                long now = 0;
                foreach ((int subject, (int delay, int kind, int rank, int takes)) in steps.Index())
                {
                    agenda.Add(now + delay, subject, kind, rank);
                    expected.Add((now + delay, kind, rank, subject));
                    for (int taken = 0; taken < takes && expected.Count > 0; taken++)
                    {
                        (now, int dueKind, _, int due) = expected.Min;
                        expected.Remove(expected.Min);
                        Assert.Equal((now, due, dueKind), (agenda.Next, agenda.Take(out int takenKind), takenKind));
                    }

                    Assert.Equal(expected.Count > 0 ? expected.Min.Cycle : EventQueue.Never, agenda.Next);
                }
            }, iter: 300);
    }
}
