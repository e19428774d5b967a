using System.Runtime.InteropServices;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Reports;

/// <summary>
/// Finds a thread's likely callers. Optimised code keeps no frame pointers, so this takes the words near the top of the
/// stack that point just after a call; one may be left over from a call that has returned.
/// </summary>
internal sealed class Backtrace(GuestProcess process, Symbols symbols)
{
    private const int StackBytes = 2048, MostCallers = 6;

    /// <summary>Reads the stack of the calling thread, through its processor.</summary>
    /// <returns>A line to add to the thread's description, or nothing.</returns>
    public async KernelTask<string> Describe(GuestThread thread)
    {
        byte[] stack = new byte[StackBytes];
        int length = await thread.Call.TryRead(process.Abi.StackPointer(thread.Hart), stack);
        ulong[] words = [process.Abi.ReturnAddress(thread.Hart), .. MemoryMarshal.Cast<byte, ulong>(stack.AsSpan(0, length))];
        List<string> callers = [];
        string? own = FunctionAt(thread.Hart.Pc);
        if (IsOutermost(own)) return "";
        bool calleeNeverReturns = false;
        foreach (ulong word in words)
        {
            if (process.Memory.Mappings.At(word)?.Rights.HasFlag(PageRights.Execute) != true) continue;
            if (await thread.Call.TryReadWord(word - sizeof(uint)) is not { } code || !process.Abi.EndsWithCall(code)) continue;

            // A function that ends with a call returns to the start of the next, which is more often a function pointer.
            if (FunctionAt(word - 1) is not { } name || name == own) continue;
            bool isLastInstruction = FunctionAt(word) != name;
            if (isLastInstruction && !calleeNeverReturns) continue;
            callers.Add(name);
            calleeNeverReturns = isLastInstruction || name is "abort" or "exit";
        }

        // Past the outermost function lie only the C library's start and what that left on the stack.
        if (callers.FindLastIndex(IsOutermost) is >= 0 and var last)
            callers = [.. callers[..last].Where(name => !IsOutermost(name)), callers[last]];
        return callers.Count == 0 ? "" : $"\n    likely callers: {string.Join(", ", callers.Distinct().Take(MostCallers))}";
    }

    private static bool IsOutermost(string? function) => function is "main" or "start_thread";

    private string? FunctionAt(ulong address) => symbols.Name(address)?.Split("+0x")[0];
}
