using Cohsim.Engine;
using Cohsim.Guest.Linux;

namespace Cohsim.Tests.Linux;

public class KernelTaskTests
{
    private readonly Completion<int> _source = new();
    private int _total;

    [Fact]
    public void Continuations_run_within_the_completing_call()
    {
        Add().Detach();
        _source.Complete(1);
        Assert.Equal(10, _total);
        _source.Complete(2);
        Assert.Equal(30, _total);
    }

    [Fact]
    public void An_exception_reaches_the_completing_call()
    {
        Add().Detach();
        Assert.Equal("negative", Assert.Throws<SimulationException>(() => _source.Complete(-1)).Message);
    }

    [Fact]
    public void Waiting_allocates_nothing_once_the_pool_is_filled()
    {
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Add().Detach();
            _source.Complete(1);
            _source.Complete(1);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // Detaching makes one delegate; each further await must be free.
        Allocated();
        long twoWaits = Allocated(), before = GC.GetAllocatedBytesForCurrentThread();
        Add(times: 1000).Detach();
        for (int i = 0; i < 1000; i++) _source.Complete(1);
        Assert.Equal(twoWaits, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    private async KernelTask Add(int times = 2)
    {
        for (int i = 0; i < times; i++)
        {
            int value = await Tenfold();
            _total += value;
        }
    }

    private async KernelTask<int> Tenfold()
    {
        int value = await _source.Task;
        return value >= 0 ? 10 * value : throw new SimulationException("negative");
    }
}
