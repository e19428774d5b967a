using System.Runtime.ExceptionServices;

namespace Cohsim.Guest.Linux;

/// <summary>The producer's side of a <see cref="KernelTask{T}"/>. It can be used again once its result is taken.</summary>
internal class Completion<T>
{
    private T _result = default!;
    private ExceptionDispatchInfo? _failure;
    private Action? _continuation;

    public bool IsCompleted { get; private set; }

    public KernelTask<T> Task => new(this);

    public void Complete(T result)
    {
        _result = result;
        Finish();
    }

    public void Fail(Exception exception)
    {
        _failure = ExceptionDispatchInfo.Capture(exception);
        Finish();
    }

    public void Continue(Action continuation) => _continuation = continuation;

    public T Take()
    {
        if (!IsCompleted) throw new InvalidOperationException("The kernel task has not finished.");
        (T result, ExceptionDispatchInfo? failure) = (_result, _failure);
        (_result, _failure, IsCompleted) = (default!, null, false);
        Recycle();
        failure?.Throw();
        return result;
    }

    protected virtual void Recycle()
    {
    }

    private void Finish()
    {
        Action? continuation = _continuation;
        (_continuation, IsCompleted) = (null, true);
        continuation?.Invoke();
    }
}
