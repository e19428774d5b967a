using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>Catches protocols that treat caches unequally without saying so, by sampling; it cannot prove the opposite.</summary>
internal static class SymmetryTrial
{
    private const int Steps = 2000;

    /// <summary>Whether, along a fixed random walk, each state has the same successors as its standard form.</summary>
    public static bool Passes(BoundProtocol protocol, CheckRequest request)
    {
        var stepper = new Stepper(protocol, request);
        var symmetry = new Symmetry(stepper.Memory, request, caches: true);
        var random = new Random(1);
        byte[] state = stepper.Start;
        for (int step = 0; step < Steps; step++)
        {
            List<byte[]> next = [];
            HashSet<string> successors = Successors(state, next);
            stepper.Memory.Load(state);
            if (!successors.SetEquals(Successors([.. symmetry.Reduce(out _)], []))) return false;
            state = next.Count == 0 ? stepper.Start : next[random.Next(next.Count)];
        }

        return true;

        HashSet<string> Successors(byte[] from, List<byte[]> sound)
        {
            HashSet<string> reduced = [];
            for (stepper.From(from); stepper.Next();)
            {
                if (stepper.IsSound()) sound.Add(stepper.Saved());
                reduced.Add(stepper.Memory.Fault is null ? Convert.ToBase64String(symmetry.Reduce(out _)) : "");
            }

            return reduced;
        }
    }
}
