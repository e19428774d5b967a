using System.Runtime.CompilerServices;

namespace Cohsim.Guest.Linux;

/// <summary>
/// Kernel code that may wait in simulated time. Its continuation runs inline, in the callback that ends the wait, so
/// nothing ever leaves the simulation's thread. A task is awaited exactly once, which returns its state to a pool.
/// </summary>
[AsyncMethodBuilder(typeof(KernelTaskBuilder<>))]
internal readonly struct KernelTask<T> : INotifyCompletion
{
    private readonly T _result;
    private readonly Completion<T>? _completion;

    public KernelTask(T result) => _result = result;

    public KernelTask(Completion<T> completion) => (_result, _completion) = (default!, completion);

    public bool IsCompleted => _completion is null || _completion.IsCompleted;

    public static implicit operator KernelTask<T>(T result) => new(result);

    public KernelTask<T> GetAwaiter() => this;

    public T GetResult() => _completion is null ? _result : _completion.Take();

    public void OnCompleted(Action continuation) => _completion!.Continue(continuation);
}

/// <summary>A <see cref="KernelTask{T}"/> with no result. The default value is complete.</summary>
[AsyncMethodBuilder(typeof(KernelTaskBuilder))]
internal readonly struct KernelTask(KernelTask<bool> inner) : INotifyCompletion
{
    public bool IsCompleted => inner.IsCompleted;

    public KernelTask GetAwaiter() => this;

    public void GetResult() => inner.GetResult();

    public void OnCompleted(Action continuation) => inner.OnCompleted(continuation);

    /// <summary>Lets the task run unawaited. If it fails, the exception reaches whoever resumed it last.</summary>
    public void Detach()
    {
        if (IsCompleted) GetResult();
        else OnCompleted(GetResult);
    }
}
