using Cohsim.Guest;
using Cohsim.Tests.Support;

namespace Cohsim.Tests;

/// <summary>A workload's own check must notice a fault. These drop a lock, a wait or an update, or spoil a formula.</summary>
[Trait("Needs", "Tools")]
public sealed class WorkloadFaultTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cohsim-");

    public void Dispose() => _folder.Delete(recursive: true);

    [ToolTheory]
    [InlineData("fft -n 256", "* fine_roots[", "* coarse_roots[")]
    [InlineData("radix -n 500 -b 4", "= key;", "= key | 1;")]
    [InlineData("lu -n 24 -b 4", "team_barrier();\n        long first_i", "long first_i")]
    [InlineData("ocean -n 10 -t 1", "+ (j == 1 || j == level->size)", "")]
    [InlineData("ocean -n 10 -t 2", "(north_east - south_east)", "(north_east - south_west)")]
    [InlineData("water -n 27 -t 1", "pending[k].used)", "pending[k].used && k != 9)")]
    [InlineData("water -n 27 -t 1", "8 * energy * root", "7 * energy * root")]
    [InlineData("water -n 27 -t 8", "251.0 / 360, 1,", "251.0 / 360, -1,")]
    [InlineData("barnes -n 100 -t 1", "await_value(&summed_in_step[child], step + 1);", "")]
    [InlineData("barnes -n 100 -t 1", "limit_squared / 4", "limit_squared / 400")]
    [InlineData("mp3d -n 400 -x 1 -y 1 -z 1", "if (particles[m->partner].claimant == m->claimant)", "")]
    [InlineData("cholesky -n 5", "&panel_locks[joint]);\n    for", "&panel_locks[joint]);\n    if (joint % 8) for")]
    [InlineData("raytrace -n 16 -s 30", "try_box(ray, &boxes[box->first + !backwards]);", "")]
    [InlineData("logic -n 100 -d 2 -t 6", "tick <= ranks + 1", "tick <= ranks")]
    [InlineData(
        "solve -n 5 -t 3",
        "team_barrier();\n        for (long j = 0; j < rows; j++) x[",
        "for (long j = 0; j < rows; j++) x[")]
    [InlineData("gups -n 2 -t 400", "__atomic_fetch_add(&table[place_of(value)], value, ", "(table[place_of(value)] += value, ")]
    [InlineData("locks -n 100 -o 5", "KINDS[kind].enter(&me);", "")]
    [InlineData("barriers -n 3 -k dissemination", "round < rounds", "round < rounds - 1")]
    [InlineData("migratory -n 1 -t 200 -o 5", "&record_locks[record]", "&(struct lock){0}")]
    [InlineData("producer-consumer -n 40", "await_value(&counts[slot].put, turn / slots + 1);", "slot ^= 1;")]
    [InlineData("widely-read -n 40 -t 3", "team_barrier();\n        for", "for")]
    [InlineData("false-sharing -n 100", "thread * spacing", "thread / 2 * spacing")]
    public void A_planted_fault_gives_status_1(string command, string right, string faulty)
    {
        string[] words = command.Split(' ');
        string sources = Path.Combine(Guests.Repository, "workloads"), team = Path.Combine(sources, "team");
        string text = File.ReadAllText(Path.Combine(sources, $"{words[0]}.c"));
        Assert.Contains(right, text, StringComparison.Ordinal);
        string source = Path.Combine(_folder.FullName, "faulty.c"), binary = Path.Combine(_folder.FullName, "faulty");
        File.WriteAllText(source, text.Replace(right, faulty, StringComparison.Ordinal));
        Tool.Output(
            "riscv64-linux-gnu-gcc",
            ["-static", "-pthread", "-I", team, "-I", Path.Combine(sources, "include"), source,
                .. Directory.GetFiles(team, "*.c").Order(), "-lm", "-o", binary]);

        GuestRun run = Guests.Run(
            new GuestProgram(words[0], File.ReadAllBytes(binary)) { Arguments = [.. words[1..], "--sync", "spin"] },
            "cores=4 run.max_cycles=100000000");
        Assert.StartsWith($"{words[0]}: WRONG: ", run.Output, StringComparison.Ordinal);
        Assert.Equal(1, run.Result.ExitStatus);
    }
}
