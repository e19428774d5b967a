using System.Runtime.InteropServices;
using System.Text;
using Cohsim.Protocols.Directories;
using Cohsim.Tests.Checking;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Murphi;

/// <summary>Our checker on dir-msi's code, and Rumur on a second text of it, with 3 caches and 2 values.</summary>
[Trait("Needs", "Tools")]
public class RumurComparisonTests
{
    private static readonly CheckRequest Size = new() { Caches = 3, Values = 2 };

    [ToolFact]
    public void Both_verify_the_protocol()
    {
        (int status, string report) = Rumur(MurphiFault.None);
        Assert.True(status == 0, report);
        Assert.Contains("No error found.", report);
        Assert.Equal(Verdict.Verified, Checker.Run(DirectoryProtocol.Msi, Guests.SettingsOf(""), Size).Verdict);
    }

    [ToolTheory]
    [InlineData(MurphiFault.SharerKeepsCopy, "invariant \"one writer or many readers\" failed", ViolationKind.SingleWriter)]
    [InlineData(MurphiFault.HomeDropsWriteBack, "invariant \"a copy holds the last write\" failed", ViolationKind.StaleValue)]
    [InlineData(MurphiFault.ReaderLacksRule, "no rule", ViolationKind.MissingRule)]
    [InlineData(MurphiFault.SharerNeverAcknowledges, "deadlock", ViolationKind.Deadlock)]
    [InlineData(MurphiFault.HomeForgetsOldOwner, "invariant \"the home knows of every copy\" failed", ViolationKind.Invariant)]
    internal void Both_find_the_same_violation_of_a_seeded_fault(MurphiFault fault, string theirs, ViolationKind ours)
    {
        (int status, string report) = Rumur(fault);
        Assert.Equal(1, status);
        Assert.Contains($"\t{theirs}\n", report);

        FaultyProtocol seeded = new(DirectoryProtocol.Msi, Counterpart(fault)) { KeepsInvariants = true };
        CheckResult result = Checker.Run(seeded, Guests.SettingsOf(""), Size);
        Assert.Equal((Verdict.Violated, ours), (result.Verdict, result.Counterexample?.Violation.Kind));

        // Both search breadth first. But Rumur's deadlock comes only when the other caches are stuck too, so it is later.
        int steps = report.Split('\n').Count(line => line.StartsWith("Rule ", StringComparison.Ordinal));
        if (ours == ViolationKind.Deadlock) Assert.InRange(result.Counterexample!.Steps, 1, steps);
        else Assert.Equal(steps, result.Counterexample!.Steps);
    }

    private static Fault Counterpart(MurphiFault fault) => fault switch
    {
        MurphiFault.SharerKeepsCopy => new("cache", "S", "Inv", Slip.EndIn, "S") { Only = inv => !inv.Requester.IsHome },
        MurphiFault.HomeDropsWriteBack => new("home", "*", "PutM", Slip.DropData),
        MurphiFault.ReaderLacksRule => new("cache", "IS_D", "Inv", Slip.Lack),
        MurphiFault.SharerNeverAcknowledges => new("cache", "S", "Inv", Slip.Drop, "InvAck"),
        MurphiFault.HomeForgetsOldOwner => new("home", "*", "OwnerData", Slip.ForgetSender),
        _ => Fault.None,
    };

    private static (int Status, string Report) Rumur(MurphiFault fault)
    {
        using var folder = new Folder();
        string model = File.ReadAllText(Path.Combine(Guests.Repository, "tests", "murphi", "dir-msi.m"));
        Assert.Contains($"CACHES: {Size.Caches};\n  VALUES: {Size.Values};", model.ReplaceLineEndings("\n"));

        // Only a single thread is sure to find a shortest trace.
        Tool.Output(
            "rumur", folder.Write("model.m", model.Replace("FAULT: 0;", $"FAULT: {(int)fault};")), "--output", folder["model.c"],
            "--threads", "1");
        string wideAtomics = RuntimeInformation.OSArchitecture == Architecture.X64 ? "-mcx16" : "-latomic";
        string optimisation = fault == MurphiFault.None ? "-O1" : "-O0";
        Tool.Output("cc", "-std=c11", optimisation, folder["model.c"], "-o", folder["verifier"], wideAtomics, "-lpthread");
        ToolResult run = Tool.Run(folder["verifier"]);
        return (run.Status, Encoding.UTF8.GetString(run.Output));
    }
}
