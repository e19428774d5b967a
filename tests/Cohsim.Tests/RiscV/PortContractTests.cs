using Cohsim.Guest.Execution;
using Cohsim.Guest.RiscV;
using static Cohsim.Tests.RiscV.Code;

namespace Cohsim.Tests.RiscV;

/// <summary>What a core may rely on: cycles, counts, requests and fetches.</summary>
public sealed class PortContractTests
{
    private const int Miss = FlatCore.MissCycles;

    [Fact]
    public void An_instruction_takes_a_cycle_and_a_hit_adds_its_delay()
    {
        var core = FlatCore.Running(new Code().Add(Nop, Ld(1, 0, 0x408), Sd(1, 0, 0x410), CompressedNop, Ecall), hitDelay: 2);
        core.GrantData(0x400, writable: true);

        Assert.Equal(Stop.SystemCall, core.Run());
        Assert.Equal(Miss + 1 + 3 + 3 + 1, core.Port.Cycle);
        Assert.Equal((4, 1, 1), (core.Port.Instructions, core.Port.Reads, core.Port.Writes));
        Assert.Equal((14UL, 0x408UL), (core.Hart.Pc, core.Port.LastRead));
        Assert.Equal(Miss + 1 + 3, core.DataUse.Max());
    }

    [Fact]
    public void Register_instructions_pass_the_horizon_but_a_load_waits()
    {
        var core = FlatCore.Running(new Code().Add(Nop, Nop, Nop, Ld(1, 0, 0x400)));
        core.GrantData(0x400, writable: false);
        core.Port.Horizon = Miss + 1;

        Assert.Equal(Stop.Paused, core.Run());
        Assert.Equal((12UL, Miss + 3, 0), (core.Hart.Pc, core.Port.Cycle, core.Port.Reads));
    }

    [Fact]
    public void The_next_line_is_not_asked_for_until_an_instruction_in_it_may_start()
    {
        var core = FlatCore.Running(new Code().Add(Nop, Nop), start: 60);
        core.Port.Limit = Miss + 1;

        Assert.Equal(Stop.Paused, core.Run());
        Assert.Equal((64UL, 0UL), (core.Hart.Pc, core.Port.Current.Address));
        core.Port.Limit++;
        Assert.Equal(Stop.Fetch, core.Hart.Run(core.Port));
        Assert.Equal(64UL, core.Port.Request.Address);
    }

    [Fact]
    public void A_straddling_instruction_asks_for_its_first_line_and_then_its_second()
    {
        var core = FlatCore.Running(new Code().Add(Addi(5, 0, 77), Ecall), start: 62);
        foreach (ulong line in (ulong[])[0, 64])
        {
            Assert.Equal(Stop.Fetch, core.Hart.Run(core.Port));
            Assert.Equal((line, 62UL), (core.Port.Request.Address, core.Hart.Pc));
            Assert.Null(core.Hart.Disassemble(core.Port));
            core.Serve(Stop.Fetch);
        }

        Assert.Equal("addi t0,zero,77", core.Hart.Disassemble(core.Port));
        Assert.Equal(Stop.SystemCall, core.Hart.Run(core.Port));
        Assert.Equal((77UL, 66UL, 1), (core.Hart.X[5], core.Hart.Pc, core.Port.Instructions));
    }

    [Fact]
    public void A_shared_line_completes_whichever_instruction_comes_before_it()
    {
        // The lines at 64 and 192 hold the same bytes, and the destination register lies in the half before them.
        var core = FlatCore.Running(new Code().Add(Addi(5, 0, 9), Ecall), start: 62);
        new Code().Add(Addi(6, 0, 9), Ecall).ToArray().CopyTo(core.Memory, 190);
        core.Run();
        CodeLine? first = core.Port.Current.Code;
        core.Hart.Pc = 190;
        core.Run();

        Assert.Same(first, core.Port.Current.Code);
        Assert.Equal((9UL, 9UL, 194UL), (core.Hart.X[5], core.Hart.X[6], core.Hart.Pc));
    }

    [Theory]
    [InlineData(16)]
    [InlineData(4096)]
    public void A_line_may_be_entered_at_every_halfword_from_the_last_back(int lineBytes)
    {
        // A long no-op straddles into the line, which so begins with a zero halfword: an illegal instruction.
        Code code = new Code().Add(Nop).Add([.. Enumerable.Repeat(CompressedNop, lineBytes / 2 - 1)]).Add(Ecall);
        var core = FlatCore.Running(code, start: lineBytes - 2, lineBytes);
        for (int offset = lineBytes - 2; offset >= -2; offset -= 2)
        {
            core.Hart.Pc = (ulong)(lineBytes + offset);
            Assert.Equal(offset == 0 ? Stop.IllegalInstruction : Stop.SystemCall, core.Run());
        }
    }

    [Theory]
    [InlineData(2, 0)]
    [InlineData(3, 3 * 9)]
    public void A_loop_reads_the_cache_only_if_it_spans_more_than_two_lines(int lines, int fetches)
    {
        Code body = new Code().Add([.. Enumerable.Repeat(Nop, 4 * lines - 3)]).Add(Addi(5, 5, -1));
        var core = FlatCore.Running(body.Add(Branch(1, 5, 0, -body.Length), Ecall), lineBytes: 16);
        core.Hart.X[5] = 10;

        Assert.Equal(Stop.SystemCall, core.Run());
        Assert.Equal(fetches, core.Port.Fetches);
    }

    [Fact]
    public void Fence_i_makes_the_hart_fetch_changed_code()
    {
        var core = FlatCore.Running(new Code().Add(Ecall, FenceI, Addi(5, 0, 1), Ecall));
        core.Run();
        core.Write(8, Addi(5, 0, 2), size: 4);
        core.Port.RevokeCode(0);
        core.Hart.Pc = 4;
        core.Run();

        Assert.Equal(2UL, core.Hart.X[5]);
    }

    [Fact]
    public void Misaligned_accesses_stores_to_shared_lines_and_atomics_go_to_the_core()
    {
        static MemoryRequest RequestOf(uint instruction, bool writable)
        {
            var core = FlatCore.Running(new Code().Add(instruction));
            core.GrantData(0x400, writable);
            (core.Hart.X[5], core.Hart.X[6]) = (0x400, 42);
            Assert.Equal(Stop.Access, core.RunToAccess());
            Assert.Equal((0UL, 0, 0), (core.Hart.Pc, core.Port.Instructions, core.Port.Reads + core.Port.Writes));
            return core.Port.Request;
        }

        Assert.Equal(new(MemoryOperation.Load, 0x404, 8, 0), RequestOf(Ld(1, 5, 4), writable: true));
        Assert.Equal(new(MemoryOperation.Store, 0x402, 2, 42), RequestOf(S(0x23, 1, 5, 6, 2), writable: false));
        Assert.Equal(new(MemoryOperation.Add, 0x400, 4, 42), RequestOf(R(0x2F, 1, 2, 5, 6, 0), writable: true));
        Assert.Equal(new(MemoryOperation.LoadReserved, 0x400, 8, 0, Ordering.Acquire),
            RequestOf(R(0x2F, 1, 3, 5, 0, 2 << 2 | 2), writable: true));
    }

    [Theory]
    [InlineData(0x0000_0283u, 0x80UL, 0xFFFF_FFFF_FFFF_FF80)]               // lb
    [InlineData(0x0000_4283u, 0x80UL, 0x80UL)]                              // lbu
    [InlineData(0x0000_1283u, 0x8000UL, 0xFFFF_FFFF_FFFF_8000)]             // lh
    [InlineData(0x0000_2283u, 0x8000_0000UL, 0xFFFF_FFFF_8000_0000)]        // lw
    [InlineData(0x0000_6283u, 0x8000_0000UL, 0x8000_0000UL)]                // lwu
    [InlineData(0xE000_22AFu, 0x8000_0000UL, 0xFFFF_FFFF_8000_0000)]        // amomaxu.w
    [InlineData(0x1000_32AFu, 0x8000_0000UL, 0x8000_0000UL)]                // lr.d
    [InlineData(0x1800_22AFu, 1UL, 0UL)]                                    // sc.w that stored
    [InlineData(0x1800_32AFu, 0UL, 1UL)]                                    // sc.d that did not
    public void Retiring_writes_the_destination_and_moves_on(uint instruction, ulong value, ulong expected)
    {
        var core = FlatCore.Running(new Code().Add(instruction));
        Assert.Equal(Stop.Access, core.RunToAccess());
        core.Hart.Retire(value);

        Assert.Equal((expected, 4UL), (core.Hart.X[5], core.Hart.Pc));
    }

    [Fact]
    public void Counters_read_simulated_time()
    {
        var core = FlatCore.Running(
            new Code().Add(Ld(1, 0, 0x400), ReadCsr(5, 0xC00), ReadCsr(6, 0xC01), ReadCsr(7, 0xC02), Ecall), hitDelay: 3);
        core.GrantData(0x400, writable: false);
        (core.Port.Cycle, core.Port.Instructions) = (1000 - Miss, 70);
        core.Run();

        // Cycle 1,005 at 400 ps is 402 ns.
        Assert.Equal((1004UL, 402UL, 73UL, 3), (core.Hart.X[5], core.Hart.X[6], core.Hart.X[7], core.Port.CounterReads));
    }

    [Fact]
    public void A_clone_starts_with_the_same_state_and_shares_none()
    {
        var hart = new RiscVHart { Pc = 8, Fcsr = 0x1E5 };
        (hart.X[31], hart.F[0]) = (1, 2);
        RiscVHart clone = hart.Clone();
        (hart.X[31], hart.F[0], hart.Fcsr) = (0, 0, 0);
        ulong[] words = new ulong[Hart.RegisterWords];
        clone.CopyRegisters(words);

        Assert.Equal((8UL, 1UL, 2UL, 0xE5UL), (clone.Pc, words[31], words[32], words[64]));
    }

    [Fact]
    public void Running_allocates_nothing()
    {
        const uint fdiv = 0x1A20_91D3, fadd = 0x0220_F1D3;
        Code body = new Code().Add(CompressedNop, Ld(1, 0, 0x400), Sd(1, 0, 0x408), fdiv, fadd, ReadCsr(1, 1));
        var core = FlatCore.Running(body.Add([.. Enumerable.Repeat(Nop, 6)]).Add(Jal(0, -body.Length)), lineBytes: 16);
        (core.Hart.F[1], core.Hart.F[2]) = (BitConverter.DoubleToUInt64Bits(1), BitConverter.DoubleToUInt64Bits(3));
        core.Port.Limit = 1000;
        core.Run();

        core.Port.Limit = 100_000;
        long before = GC.GetAllocatedBytesForCurrentThread();
        Stop stop = core.Hart.Run(core.Port);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Assert.Equal((Stop.Paused, 100_000, 0), (stop, core.Port.Cycle, allocated));
    }
}
